#include "binding/engine_object.h"

#include "binding/arguments.h"
#include "binding/attached_supervisor.h"
#include "binding/translating.h"
#include "engine/plugin_api/file_jobs.h"

namespace nodesc {
namespace {

std::unique_ptr<Job> makeRing(const Napi::CallbackInfo& info, const EngineConfig& config) {
  const auto options = info[2].As<Napi::Object>();
  const Channels channels = readChannels(options.Get("channels"));
  auto counters = readTypedArray<uint32_t>(options.Get("counters"), napi_uint32_array);
  auto ring = std::make_unique<BusRing>();
  ring->id = readInt(info[0]);
  ring->feed = options.Get("feed").ToBoolean();
  ring->bus = readInt(options.Get("bus"));
  ring->progressFrames = readInt(options.Get("progressFrames"));
  ring->capacity = static_cast<uint32_t>(channels.frames);
  ring->channels = channels.samples;
  ring->counters = reinterpret_cast<BusRing::Counters*>(counters.Data());
  require(info.Env(), counters.ByteLength() >= sizeof(BusRing::Counters), "Too few counters");
  require(info.Env(), ring->bus >= 0 && ring->bus <= config.audioBuses - static_cast<int>(ring->channels.size()),
          "No such audio bus");
  require(info.Env(),
          channels.frames >= static_cast<size_t>(config.blockSize) && (channels.frames & (channels.frames - 1)) == 0,
          "A ring holds a power of two of frames, and a block at least");
  return makeRingOpen(std::move(ring));
}

std::unique_ptr<Job> makeRender(const Napi::CallbackInfo& info, const EngineConfig& config) {
  const size_t frames = info[2].As<Napi::Number>().Uint32Value();
  const auto fits = [frames](const Channels& channels, int count) {
    return channels.samples.size() == static_cast<size_t>(count) && (count == 0 || channels.frames >= frames);
  };
  const Channels outputs = readChannels(info[3]), inputs = readChannels(info[4]);
  require(info.Env(), config.offline(), "Only an offline engine advances");
  require(info.Env(), fits(outputs, config.device.outputs) && (fits(inputs, 0) || fits(inputs, config.device.inputs)),
          "The arrays do not fit the engine's channels");
  return makeAdvance(frames, outputs, inputs);
}

std::unique_ptr<Job> makeFile(const Napi::CallbackInfo& info) {
  const auto options = info[3].As<Napi::Object>();
  const auto seconds = [&](const char* name) { return options.Get(name).As<Napi::Number>().DoubleValue(); };
  auto result = readTypedArray<double>(info[4], napi_float64_array);
  Conversion conversion;
  conversion.maxChannels = readInt(options.Get("maxChannels"));
  conversion.loop = options.Get("loop").ToBoolean();
  conversion.lead = seconds("lead");
  conversion.joinsNext = options.Get("joinsNext").ToBoolean();
  require(info.Env(), result.ByteLength() >= sizeof(OpenedFile), "No room for the result");
  require(info.Env(), conversion.maxChannels > 0 && conversion.lead >= 0, "No such conversion");
  return makeFileOpen(readInt(info[2]), options.Get("path").As<Napi::String>(), conversion, seconds("start"),
                      reinterpret_cast<OpenedFile*>(result.Data()));
}

std::unique_ptr<Job> makeJob(const Napi::CallbackInfo& info, const EngineConfig& config) {
  const std::string kind = info[1].As<Napi::String>();
  if (kind == "advance") return makeRender(info, config);
  if (kind == "openRing") return makeRing(info, config);
  if (kind == "closeRing") return makeRingClose(readInt(info[2]));
  if (kind == "openFile") return makeFile(info);
  if (kind == "closeFile") return makeFileClose(readInt(info[2]));
  if (kind == "readBuffer") return makeBufferRead(readInt(info[2]), readInt(info[3]), readChannels(info[4]));
  if (kind == "writeBuffer") return makeBufferWrite(readInt(info[2]), readInt(info[3]), readChannels(info[4]));
  require(info.Env(), kind == "createBuffer", "Unknown kind of job");
  return makeBufferCreate(readInt(info[2]), info[3].As<Napi::Number>().DoubleValue(), readChannels(info[4]));
}

class EngineObject : public Napi::ObjectWrap<EngineObject> {
 public:
  explicit EngineObject(const Napi::CallbackInfo& info) : ObjectWrap(info) {
    attached_ = translating(info.Env(), [&] {
      return AttachedSupervisor::start(readConfig(info[0].As<Napi::Object>(), info[1]), info[2].As<Napi::Function>());
    });
  }

  static Napi::Function define(Napi::Env env) {
    return DefineClass(
        env, "Engine",
        {InstanceMethod<&EngineObject::write>("write"), InstanceMethod<&EngineObject::read>("read"),
         InstanceMethod<&EngineObject::prepare>("prepare"), InstanceMethod<&EngineObject::cancel>("cancel"),
         InstanceMethod<&EngineObject::now>("now"), InstanceMethod<&EngineObject::metrics>("metrics"),
         InstanceMethod<&EngineObject::keepAlive>("keepAlive"),
         InstanceMethod<&EngineObject::requestStop>("requestStop"), InstanceMethod<&EngineObject::detach>("detach")});
  }

 private:
  Supervisor& supervisor(const Napi::CallbackInfo& info) const {
    require(info.Env(), attached_->supervisor(), "The engine has ended");
    return *attached_->supervisor();
  }

  // One call, where Napi's typed arrays make three.
  static std::pair<char*, size_t> bytes(Napi::Value value) {
    void* data = nullptr;
    size_t size = 0;
    require(value.Env(), napi_get_buffer_info(value.Env(), value, &data, &size) == napi_ok, "Expected bytes");
    return {static_cast<char*>(data), size};
  }

  Napi::Value write(const Napi::CallbackInfo& info) {
    const auto batch = bytes(info[0]);
    return translating(info.Env(), [&] {
      return Napi::Number::From(info.Env(), supervisor(info).bridge.commands.write({batch.first, batch.second}));
    });
  }

  Napi::Value read(const Napi::CallbackInfo& info) {
    const auto [data, size] = bytes(info[0]);
    return Napi::Number::From(info.Env(), supervisor(info).bridge.read(data, size));
  }

  void prepare(const Napi::CallbackInfo& info) {
    translating(info.Env(), [&] {
      std::unique_ptr<Job> job = makeJob(info, supervisor(info).config);
      const int32_t tag = job->origin.tag = readInt(info[0]);
      supervisor(info).bridge.commands.prepare(tag, std::move(job));
    });
  }

  Napi::Value cancel(const Napi::CallbackInfo& info) {
    return Napi::Boolean::New(info.Env(), supervisor(info).bridge.commands.cancel(readInt(info[0])));
  }

  Napi::Value now(const Napi::CallbackInfo& info) {
    return Napi::Number::New(info.Env(), supervisor(info).bridge.clock.seconds());
  }

  Napi::Value metrics(const Napi::CallbackInfo& info) {
    const Bridge& bridge = supervisor(info).bridge;
    auto result = Napi::Object::New(info.Env());
    const auto set = [&result](const char* name, const auto& value) { result.Set(name, static_cast<double>(value)); };
    set("load", bridge.metrics.load);
    set("peakLoad", bridge.metrics.peakLoad);
    set("xruns", bridge.metrics.xruns);
    set("lateBundles", bridge.metrics.lateBundles);
    set("scheduledBundles", bridge.metrics.scheduledBundles);
    set("commandQueueBytes", bridge.commands.ring.used());
    set("replyQueueBytes", bridge.replies.used());
    set("pendingJobs", bridge.metrics.pendingJobs);
    set("droppedTriggers", bridge.replies.droppedTriggers);
    set("droppedLogLines", bridge.replies.droppedLogLines);
    set("droppedNotices", bridge.replies.droppedNotices);
    set("invalidSamples", bridge.metrics.invalidSamples);
    set("clippedSamples", bridge.metrics.clippedSamples);
    set("splitSynths", bridge.metrics.splitSynths);
    return result;
  }

  void keepAlive(const Napi::CallbackInfo& info) { attached_->keepLoopAlive(info[0].ToBoolean()); }
  void requestStop(const Napi::CallbackInfo& info) { supervisor(info).requestStop(); }
  void detach(const Napi::CallbackInfo&) { attached_->detach(); }

  std::shared_ptr<AttachedSupervisor> attached_;
};

}  // namespace

Napi::Function defineEngineClass(Napi::Env env) { return EngineObject::define(env); }

}  // namespace nodesc
