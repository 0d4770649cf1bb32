#include <napi.h>

#include "binding/engine_object.h"
#include "binding/local_datagram.h"
#include "binding/midi_port_object.h"
#include "binding/sound_files.h"
#include "binding/translating.h"
#include "drivers/alsa/mixer.h"
#include "drivers/driver.h"
#include "engine/host/plugins.h"

namespace nodesc {
namespace {

void describe(const DeviceDescription& device, Napi::Object entry) {
  entry.Set("driver", device.driver);
  entry.Set("device", device.name);
  entry.Set("description", device.description);
  entry.Set("input", device.input);
  entry.Set("output", device.output);
}

void describe(const MixerControl& control, Napi::Object entry) {
  entry.Set("card", control.card);
  entry.Set("name", control.name);
  entry.Set("silent", control.silent);
}

// Probing devices may block, so it runs on Node's pool.
template <auto probe>
class Listing : public Napi::AsyncWorker {
 public:
  static Napi::Value start(const Napi::CallbackInfo& info) {
    const auto result = Napi::Promise::Deferred::New(info.Env());
    (new Listing(result))->Queue();
    return result.Promise();
  }

 private:
  explicit Listing(Napi::Promise::Deferred result) : AsyncWorker(result.Env()), result_(result) {}

  void Execute() override { found_ = probe(); }
  void OnError(const Napi::Error& error) override { result_.Reject(error.Value()); }

  void OnOK() override {
    auto list = Napi::Array::New(Env());
    for (const auto& item : found_) {
      auto entry = Napi::Object::New(Env());
      describe(item, entry);
      list.Set(list.Length(), entry);
    }
    result_.Resolve(list);
  }

  const Napi::Promise::Deferred result_;
  decltype(probe()) found_;
};

Napi::Value listUGens(const Napi::CallbackInfo& info) {
  auto list = Napi::Array::New(info.Env());
  for (const std::string& name : translating(info.Env(), ugenNames)) list.Set(list.Length(), name);
  return list;
}

Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  exports.Set("Engine", defineEngineClass(env));
  exports.Set("MidiPort", defineMidiPortClass(env));
  exports.Set("listDevices", Napi::Function::New<Listing<listDevices>::start>(env));
  exports.Set("listMixerControls", Napi::Function::New<Listing<listMixerControls>::start>(env));
  exports.Set("ugenNames", Napi::Function::New<listUGens>(env));
  exports.Set("soundFiles", defineSoundFiles(env));
  exports.Set("sendLocalDatagram", Napi::Function::New<sendLocalDatagram>(env));
  return exports;
}

}  // namespace

NODE_API_MODULE(scsynth, initialise)

}  // namespace nodesc
