#include "binding/sound_files.h"

#include <functional>

#include "binding/arguments.h"
#include "engine/support/failure.h"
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

Napi::Value openReader(const Napi::CallbackInfo& info) {
  return FileWork::start(info.Env(), [path = info[0].As<Napi::String>().Utf8Value()]() -> Result {
    return [file = std::make_shared<SoundFile>(SoundFile::openToRead(path))](Napi::Env env) {
      auto opened = Napi::Object::New(env);
      opened.Set("handle", wrap(env, file));
      opened.Set("frames", static_cast<double>(file->info().frames));
      opened.Set("channels", file->info().channels);
      opened.Set("sampleRate", file->info().samplerate);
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
          for (uint32_t channel = 0; channel < width; ++channel) {
            auto array = Napi::Float32Array::New(env, frames);
            float* data = array.Data();
            for (size_t frame = 0; frame < frames; ++frame) data[frame] = samples[frame * width + channel];
            channels.Set(channel, array);
          }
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

Napi::Value openWriter(const Napi::CallbackInfo& info) {
  SF_INFO layout{};
  layout.format = readInt(info[1]);
  layout.samplerate = readInt(info[2]);
  layout.channels = readInt(info[3]);
  const bool mayStaySmall = info[4].ToBoolean();
  return FileWork::start(info.Env(), [descriptor = readInt(info[0]), layout, mayStaySmall]() -> Result {
    const auto file = std::make_shared<SoundWriter>(descriptor, layout, mayStaySmall);
    return [file](Napi::Env env) { return wrap(env, file); };
  });
}

std::vector<float> interleave(Napi::Array channels) {
  const size_t width = channels.Length();
  std::vector<float> samples;
  for (uint32_t channel = 0; channel < width; ++channel) {
    const auto array = readTypedArray<float>(channels.Get(channel), napi_float32_array);
    const size_t frames = array.ElementLength();
    if (channel == 0) samples.resize(frames * width);
    require(channels.Env(), samples.size() == frames * width, "The channels differ in length");
    const float* data = array.Data();
    for (size_t frame = 0; frame < frames; ++frame) samples[frame * width + channel] = data[frame];
  }
  return samples;
}

Napi::Value writeFrames(const Napi::CallbackInfo& info) {
  const bool updateHeader = info[2].ToBoolean();
  const auto file = unwrap<SoundWriter>(info[0]);
  return FileWork::start(info.Env(),
                         [file, samples = interleave(info[1].As<Napi::Array>()), updateHeader]() mutable -> Result {
                           file->write(samples);
                           if (updateHeader) file->updateHeader();
                           return {};
                         });
}

Napi::Value closeWriter(const Napi::CallbackInfo& info) {
  return FileWork::start(info.Env(), [file = unwrap<SoundWriter>(info[0])]() -> Result {
    file->close();
    return [file](Napi::Env env) {
      auto levels = Napi::Object::New(env);
      levels.Set("peak", file->peak());
      levels.Set("clippedSamples", static_cast<double>(file->clippedSamples()));
      return levels;
    };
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
