#include "binding/midi_port_object.h"

#include "binding/arguments.h"
#include "binding/translating.h"
#include "midi/midi_receiver.h"
#include "midi/midi_sender.h"

namespace nodesc {
namespace {

constexpr size_t kMaxWaitingEvents = 1 << 18;

// Times cross as milliseconds on the monotonic clock, which is also that of process.hrtime().
using Milliseconds = std::chrono::duration<double, std::milli>;

Clock::time_point readTime(Napi::Value value) {
  const double time = value.As<Napi::Number>().DoubleValue();
  require(value.Env(), time >= 0 && time < 1e12, "No such time");
  return Clock::time_point(std::chrono::duration_cast<Clock::duration>(Milliseconds(time)));
}

snd_seq_addr_t readAddress(Napi::Value value) {
  return {static_cast<unsigned char>(readInt(value) >> 8), static_cast<unsigned char>(readInt(value))};
}

int numberOf(snd_seq_addr_t address) { return address.client << 8 | address.port; }

void callListener(Napi::Env env, Napi::Function listener, std::nullptr_t*, MidiEvent* waiting) {
  const std::unique_ptr<MidiEvent> event(waiting);
  if (env == nullptr) return;
  static const char* const kNames[] = {"bytes", "came", "went", "overflow"};
  try {
    listener.Call({Napi::String::New(env, kNames[static_cast<int>(event->kind)]),
                   Napi::Buffer<uint8_t>::Copy(env, event->bytes.data(), event->bytes.size()),
                   Napi::Number::New(env, Milliseconds(event->time.time_since_epoch()).count()),
                   Napi::Number::New(env, numberOf(event->address))});
  } catch (const Napi::Error&) {
    // The listener lets nothing through, so this is a worker that is being terminated.
  }
}

using Listener = Napi::TypedThreadSafeFunction<std::nullptr_t, MidiEvent, callListener>;

// Shared with the listener, whose end, with the environment at the latest, must stop the threads.
struct Parts {
  void close() {
    sender.reset();
    receiver.reset();
    client.reset();
  }

  std::optional<SequencerClient> client;
  std::optional<MidiReceiver> receiver;
  std::optional<MidiSender> sender;
};

class MidiPortObject : public Napi::ObjectWrap<MidiPortObject> {
 public:
  explicit MidiPortObject(const Napi::CallbackInfo& info) : ObjectWrap(info) {
    const bool input = info[0].As<Napi::String>().Utf8Value() == "input";
    translating(info.Env(), [&] {
      parts_->client.emplace(input ? MidiDirection::kInput : MidiDirection::kOutput, info[1].As<Napi::String>());
      if (!input) parts_->sender.emplace(*parts_->client);
      listener_ = Listener::New(info.Env(), info[2].As<Napi::Function>(), "scsynth-midi", kMaxWaitingEvents, 1, nullptr,
                                [parts = parts_](Napi::Env, void*, std::nullptr_t*) { parts->close(); });
      listener_.Unref(info.Env());
      parts_->receiver.emplace(*parts_->client, [listener = listener_](MidiEvent event) {
        auto waiting = std::make_unique<MidiEvent>(std::move(event));
        return listener.NonBlockingCall(waiting.get()) == napi_ok && waiting.release() != nullptr;
      });
      if (input) listener_.Ref(info.Env());
    });
  }

  static Napi::Function define(Napi::Env env) {
    using Self = MidiPortObject;
    return DefineClass(
        env, "MidiPort",
        {InstanceMethod<&Self::list>("list"), InstanceMethod<&Self::connect>("connect"),
         InstanceMethod<&Self::disconnect>("disconnect"), InstanceMethod<&Self::send>("send"),
         InstanceMethod<&Self::cancel>("cancel"), InstanceMethod<&Self::cancelAllNotDue>("cancelAllNotDue"),
         InstanceMethod<&Self::isIdle>("isIdle"), InstanceMethod<&Self::close>("close")});
  }

 private:
  template <typename Part>
  static Part& open(const Napi::CallbackInfo& info, std::optional<Part>& part) {
    require(info.Env(), part.has_value(), "The MIDI port is closed");
    return *part;
  }

  Napi::Value list(const Napi::CallbackInfo& info) {
    auto list = Napi::Array::New(info.Env());
    for (const auto& port : translating(info.Env(), [&] { return open(info, parts_->client).list(); })) {
      auto entry = Napi::Object::New(info.Env());
      entry.Set("address", numberOf(port.address));
      entry.Set("clientName", port.clientName);
      entry.Set("portName", port.portName);
      entry.Set("card", port.card);
      entry.Set("isOurs", port.ours);
      list.Set(list.Length(), entry);
    }
    return list;
  }

  void connect(const Napi::CallbackInfo& info) {
    translating(info.Env(), [&] { open(info, parts_->client).connect(readAddress(info[0])); });
  }

  void disconnect(const Napi::CallbackInfo& info) { open(info, parts_->client).disconnect(readAddress(info[0])); }

  void send(const Napi::CallbackInfo& info) {
    const auto bytes = readTypedArray<uint8_t>(info[0], napi_uint8_array);
    translating(info.Env(), [&] {
      open(info, parts_->sender)
          .send({bytes.Data(), bytes.Data() + bytes.ElementLength()}, readTime(info[1]),
                info[2].As<Napi::Number>().Int64Value());
    });
  }

  Napi::Value cancel(const Napi::CallbackInfo& info) {
    const auto id = info[1].As<Napi::Number>().Int64Value();
    return Napi::Boolean::New(info.Env(), parts_->sender && parts_->sender->cancel(readTime(info[0]), id));
  }

  void cancelAllNotDue(const Napi::CallbackInfo& info) { open(info, parts_->sender).cancelAllNotDue(); }

  Napi::Value isIdle(const Napi::CallbackInfo& info) {
    return Napi::Boolean::New(info.Env(), !parts_->sender || parts_->sender->idle());
  }

  void close(const Napi::CallbackInfo&) {
    if (!parts_->client) return;
    parts_->close();
    listener_.Release();
  }

  const std::shared_ptr<Parts> parts_ = std::make_shared<Parts>();
  Listener listener_;
};

}  // namespace

Napi::Function defineMidiPortClass(Napi::Env env) { return MidiPortObject::define(env); }

}  // namespace nodesc
