#include "binding/sound_files.h"

#include <functional>

#include "binding/arguments.h"
#include "engine/support/failure.h"
#include "engine/support/interleave.h"
#include "soundfile/sound_file.h"
#include "soundfile/sound_writer.h"

namespace nodesc {
namespace {

// Makes a promise's value, back on the JavaScript thread.
using Result = std::function<Napi::Value(Napi::Env)>;

// Runs on Node's pool. It works on memory of its own, so nothing that JavaScript does meanwhile can harm it.
class FileWork : public Napi::AsyncWorker {
 public:
  static Napi::Value start(Napi::Env env, std::function<Result()> work) {
    auto* worker = new FileWork(env, std::move(work));
    const Napi::Promise promise = worker->deferred_.Promise();
    worker->Queue();
    return promise;
  }

 private:
  FileWork(Napi::Env env, std::function<Result()> work) : AsyncWorker(env), deferred_(env), work_(std::move(work)) {}

  void Execute() override {
    try {
      result_ = work_();
    } catch (const Failure& failure) {
      code_ = failure.code;
      SetError(failure.what());
    }
  }

  void OnOK() override { deferred_.Resolve(result_ ? result_(Env()) : Env().Undefined()); }

  void OnError(const Napi::Error& error) override {
    error.Set("code", code_);
    deferred_.Reject(error.Value());
  }

  const Napi::Promise::Deferred deferred_;
  const std::function<Result()> work_;
  Result result_;
  const char* code_ = code::kCommandFailed;
};

template <typename File>
Napi::Value wrap(Napi::Env env, std::shared_ptr<File> file) {
  using Handle = std::shared_ptr<File>;
  return Napi::External<Handle>::New(env, new Handle(std::move(file)), [](Napi::Env, Handle* own) { delete own; });
}

template <typename File>
std::shared_ptr<File> unwrap(Napi::Value value) {
  return *value.As<Napi::External<std::shared_ptr<File>>>().Data();
}

Napi::Object describe(Napi::Env env, const SamplerInfo& sampler) {
  auto result = Napi::Object::New(env);
  result.Set("rootNote", sampler.rootNote);
  if (sampler.loopEnd > sampler.loopStart) {
    auto loop = Napi::Object::New(env);
    loop.Set("startFrame", static_cast<double>(sampler.loopStart));
    loop.Set("endFrame", static_cast<double>(sampler.loopEnd));
    result.Set("loop", loop);
  }
  return result;
}

Napi::Value openReader(const Napi::CallbackInfo& info) {
  return FileWork::start(info.Env(), [path = info[0].As<Napi::String>().Utf8Value()]() -> Result {
    return [file = std::make_shared<SoundFile>(SoundFile::openToRead(path))](Napi::Env env) {
      auto opened = Napi::Object::New(env);
      opened.Set("handle", wrap(env, file));
      opened.Set("frames", static_cast<double>(file->info().frames));
      opened.Set("channels", file->info().channels);
      opened.Set("sampleRate", file->info().samplerate);
      if (const auto sampler = file->samplerInfo()) opened.Set("sampler", describe(env, *sampler));
      if (!file->warning().empty()) opened.Set("warning", file->warning());
      return opened;
    };
  });
}

// Gives one array for each channel, shorter than asked for at the end of the file.
Napi::Value readFrames(const Napi::CallbackInfo& info) {
  const sf_count_t start = info[1].As<Napi::Number>().Int64Value();
  const int32_t wanted = readInt(info[2]);
  require(info.Env(), start >= 0 && wanted >= 0 && wanted <= 1 << 20, "Wrong range of frames");
  return FileWork::start(info.Env(), [file = unwrap<SoundFile>(info[0]), start, wanted]() -> Result {
    const auto width = static_cast<size_t>(file->info().channels);
    std::vector<float> samples(wanted * width);
    file->read(start, wanted, {}, samples.data());
    return
        [samples = std::move(samples), width, frames = static_cast<size_t>(file->position() - start)](Napi::Env env) {
          auto channels = Napi::Array::New(env);
          Channels arrays{{}, frames};
          for (uint32_t channel = 0; channel < width; ++channel) {
            auto array = Napi::Float32Array::New(env, frames);
            arrays.samples.push_back(array.Data());
            channels.Set(channel, array);
          }
          deinterleave(samples.data(), arrays);
          return channels;
        };
  });
}

Napi::Value closeReader(const Napi::CallbackInfo& info) {
  return FileWork::start(info.Env(), [file = unwrap<SoundFile>(info[0])]() -> Result {
    file->close();
    return {};
  });
}

Encoding readEncoding(Napi::Object options) {
  Encoding encoding;
  encoding.info.format = readInt(options.Get("format"));
  encoding.info.samplerate = readInt(options.Get("sampleRate"));
  encoding.info.channels = readInt(options.Get("channels"));
  encoding.mayStaySmall = options.Get("mayStaySmall").ToBoolean();
  if (const Napi::Value level = options.Get("compression"); level.IsNumber())
    encoding.compression = level.As<Napi::Number>().DoubleValue();
  return encoding;
}

// With a negative descriptor, each write and the close give the bytes that they made.
Napi::Value openWriter(const Napi::CallbackInfo& info) {
  return FileWork::start(info.Env(),
                         [name = info[0].As<Napi::String>().Utf8Value(), descriptor = readInt(info[1]),
                          encoding = readEncoding(info[2].As<Napi::Object>())]() -> Result {
                           const std::shared_ptr<SoundWriter> writer =
                               descriptor < 0 ? SoundWriter::toMemory(name, encoding)
                                              : SoundWriter::toDescriptor(name, descriptor, encoding);
                           return [writer](Napi::Env env) { return wrap(env, writer); };
                         });
}

Channels readArrays(Napi::Array list) {
  Channels channels;
  for (uint32_t channel = 0; channel < list.Length(); ++channel) {
    auto array = readTypedArray<float>(list.Get(channel), napi_float32_array);
    if (channel == 0) channels.frames = array.ElementLength();
    require(list.Env(), array.ElementLength() == channels.frames, "The channels differ in length");
    channels.samples.push_back(array.Data());
  }
  return channels;
}

Result takeProgress(SoundWriter& writer) {
  return [bytes = writer.takeBytes(), peak = writer.peak(), clipped = writer.clippedSamples()](Napi::Env env) {
    auto progress = Napi::Object::New(env);
    progress.Set("bytes", Napi::Buffer<char>::Copy(env, bytes.data(), bytes.size()));
    progress.Set("peak", peak);
    progress.Set("clippedSamples", static_cast<double>(clipped));
    return progress;
  };
}

Napi::Value writeFrames(const Napi::CallbackInfo& info) {
  const auto writer = unwrap<SoundWriter>(info[0]);
  const Channels channels = readArrays(info[1].As<Napi::Array>());
  require(info.Env(), channels.samples.size() == static_cast<size_t>(writer->channels()), "Wrong number of channels");
  const bool updateHeader = info[2].ToBoolean();
  std::vector<float> samples(channels.frames * channels.samples.size());
  interleave(channels, samples.data());
  return FileWork::start(info.Env(), [writer, samples = std::move(samples), frames = channels.frames, updateHeader] {
    writer->write(samples.data(), static_cast<sf_count_t>(frames));
    if (updateHeader) writer->updateHeader();
    return takeProgress(*writer);
  });
}

Napi::Value closeWriter(const Napi::CallbackInfo& info) {
  return FileWork::start(info.Env(), [writer = unwrap<SoundWriter>(info[0])] {
    writer->close();
    return takeProgress(*writer);
  });
}

}  // namespace

Napi::Object defineSoundFiles(Napi::Env env) {
  auto functions = Napi::Object::New(env);
  functions.Set("openReader", Napi::Function::New<openReader>(env));
  functions.Set("read", Napi::Function::New<readFrames>(env));
  functions.Set("closeReader", Napi::Function::New<closeReader>(env));
  functions.Set("openWriter", Napi::Function::New<openWriter>(env));
  functions.Set("write", Napi::Function::New<writeFrames>(env));
  functions.Set("closeWriter", Napi::Function::New<closeWriter>(env));
  return functions;
}

}  // namespace nodesc
