#include "binding/arguments.h"

namespace nodesc {

EngineConfig readConfig(Napi::Object options, Napi::Value controlBuses) {
  const auto integer = [&](const char* name) { return readInt(options.Get(name)); };
  const auto flag = [&](const char* name) { return options.Get(name).ToBoolean().Value(); };
  const auto text = [&](const char* name) { return options.Get(name).As<Napi::String>().Utf8Value(); };

  EngineConfig config;
  DriverConfig& device = config.device;
  device.driver = text("driver");
  device.device = text("device");
  device.inputDevice = text("inputDevice");
  device.clientName = text("clientName");
  device.clientAlias = text("clientAlias");
  if (options.Get("connectInputs").IsString()) device.connectInputs = text("connectInputs");
  if (options.Get("connectOutputs").IsString()) device.connectOutputs = text("connectOutputs");
  device.autoConnect = flag("autoConnect");
  device.sampleRate = integer("sampleRate");
  device.periodSize = integer("periodSize");
  device.periods = integer("periods");
  device.fixedSizes = flag("fixedSizes");
  device.inputs = integer("inputs");
  device.outputs = integer("outputs");
  device.fitsChannels = flag("fitsChannels");
  device.priority = integer("priority");

  config.blockSize = integer("blockSize");
  config.maxNodes = integer("maxNodes");
  config.maxSynthDefs = integer("maxSynthDefs");
  config.wireBuffers = integer("wireBuffers");
  config.audioBuses = integer("audioBuses");
  config.buffers = integer("buffers");
  config.randomGenerators = integer("randomGenerators");
  config.verbosity = integer("verbosity");
  config.sharedMemoryPort = integer("sharedMemoryPort");
  config.threads = integer("threads");
  config.splitting = static_cast<Splitting>(integer("splitting"));
  config.realtimeMemory = options.Get("realtimeMemory").As<Napi::Number>().Uint32Value();
  config.lockMemory = flag("lockMemory");
  config.clip = flag("clip");
  if (options.Get("seed").IsNumber()) config.seed = options.Get("seed").As<Napi::Number>().Uint32Value();
  config.restrictedPath = text("restrictedPath");
  config.corePluginFolder = text("corePluginFolder");
  const auto paths = options.Get("pluginPaths").As<Napi::Array>();
  for (uint32_t i = 0; i < paths.Length(); ++i) config.pluginPaths.push_back(paths.Get(i).As<Napi::String>());

  auto buses = readTypedArray<float>(controlBuses, napi_float32_array);
  config.controlBuses = static_cast<int>(buses.ElementLength());
  config.controlBusMemory = buses.Data();
  return config;
}

Channels readChannels(Napi::Value value) {
  const auto arrays = value.As<Napi::Array>();
  Channels channels;
  for (uint32_t i = 0; i < arrays.Length(); ++i) {
    auto array = readTypedArray<float>(arrays.Get(i), napi_float32_array);
    require(value.Env(), i == 0 || array.ElementLength() == channels.frames, "Channels must have one length");
    channels.frames = array.ElementLength();
    channels.samples.push_back(array.Data());
  }
  return channels;
}

}  // namespace nodesc
