#include "jack_stream.h"

#include <algorithm>
#include <atomic>
#include <stdexcept>

#include "../threads.h"
#include "jack_client.h"
#include "jack_patch.h"

namespace nodesc {
namespace {

// Our ports of one direction.
struct Ports {
  Ports(int count, JackPortFlags direction, std::optional<std::string> wish)
      : direction(direction), wish(std::move(wish)), handles(count), buffers(count) {}

  const JackPortFlags direction;
  const std::optional<std::string> wish;  // see portsToPatch()
  std::vector<jack_port_t*> handles;
  std::vector<float*> buffers;
  std::vector<std::string> otherEnds;  // as last seen
};

struct Connection {
  std::string source, destination;
};

class JackStream final : public Stream {
 public:
  explicit JackStream(const DriverConfig& config)
      : Stream(config),
        server_(config.device.empty() ? JackPermit::defaultServer() : config.device),
        clientAlias_(config.clientAlias),
        autoConnect_(config.autoConnect),
        inputs_(config.inputs, JackPortIsInput, config.connectInputs),
        outputs_(config.outputs, JackPortIsOutput, config.connectOutputs),
        client_(server_, config.clientName.empty() ? "node-scsynth" : config.clientName, &processorSwitch_) {
    currentRate_ = sampleRate_ = static_cast<int>(jack_.jack_get_sample_rate(client_.get()));
    periodSize_ = static_cast<int>(jack_.jack_get_buffer_size(client_.get()));
  }

  DriverInfo info() const override { return {"jack", server_, sampleRate_, periodSize_, realtime_, latency_}; }

  void start() override {
    const LibraryMessages messages;
    registerPorts(inputs_, "in_");
    registerPorts(outputs_, "out_");
    setCallbacks();
    if (jack_.jack_activate(client_.get()) != 0) {
      throw std::runtime_error(nameOfDevice(info()) + " did not start the client" + messages.inParentheses() + ".");
    }
    const pthread_t thread = jack_.jack_client_thread_id(client_.get());
    realtime_ = thread != pthread_t{} && hasRealtimePolicy(thread);
    connectPorts();
  }

  std::optional<std::string> check() override {
    if (shutDown_) return nameOfDevice(info()) + " has shut down.";
    if (const int rate = currentRate_; rate != sampleRate_) {
      return nameOfDevice(info()) + " changed its sample rate to " + std::to_string(rate) + " Hz.";
    }
    if (portsChanged_.exchange(false)) {
      connectPorts();
    } else {
      readLatency();
    }
    return std::nullopt;
  }

 private:
  static JackStream& self(void* pointer) { return *static_cast<JackStream*>(pointer); }

  void registerPorts(Ports& ports, const std::string& prefix) {
    for (size_t index = 0; index < ports.handles.size(); ++index) {
      const std::string name = prefix + std::to_string(index + 1);
      ports.handles[index] =
          jack_.jack_port_register(client_.get(), name.c_str(), JACK_DEFAULT_AUDIO_TYPE, ports.direction, 0);
      if (ports.handles[index] == nullptr) {
        throw std::runtime_error(nameOfDevice(info()) + " has no room for the port " + name +
                                 ". Ask for fewer inputs and outputs, or raise jackd's --port-max.");
      }
      if (!clientAlias_.empty()) jack_.jack_port_set_alias(ports.handles[index], (clientAlias_ + ':' + name).c_str());
    }
  }

  // libjack may cancel its threads at any instruction, so these take no lock and own nothing.
  void setCallbacks() {
    jack_client_t* const client = client_.get();
    jack_.jack_set_process_callback(client, onProcess, this);
    jack_.jack_set_buffer_size_callback(client, onPeriodSize, this);
    jack_.jack_set_sample_rate_callback(client, onSampleRate, this);
    jack_.jack_set_xrun_callback(client, onXrun, this);
    jack_.jack_set_port_registration_callback(client, onPortRegistration, this);
    jack_.jack_on_info_shutdown(client, onShutdown, this);
  }

  static int onProcess(jack_nframes_t frames, void* pointer) {
    JackStream& stream = self(pointer);
    stream.processorSwitch_.process(stream.buffersOf(stream.inputs_, frames), stream.buffersOf(stream.outputs_, frames),
                                    static_cast<int>(frames));
    return 0;
  }

  static int onPeriodSize(jack_nframes_t frames, void* pointer) {
    const int size = static_cast<int>(frames);
    if (self(pointer).periodSize_.exchange(size) != size) self(pointer).processorSwitch_.notePeriodSize(size);
    return 0;
  }

  static int onSampleRate(jack_nframes_t rate, void* pointer) {
    self(pointer).currentRate_ = static_cast<int>(rate);
    return 0;
  }

  static int onXrun(void* pointer) {
    self(pointer).processorSwitch_.noteXrun();
    return 0;
  }

  static void onPortRegistration(jack_port_id_t, int, void* pointer) { self(pointer).portsChanged_ = true; }
  static void onShutdown(jack_status_t, const char*, void* pointer) { self(pointer).shutDown_ = true; }

  float* const* buffersOf(Ports& ports, jack_nframes_t frames) const {
    for (size_t index = 0; index < ports.handles.size(); ++index) {
      ports.buffers[index] = static_cast<float*>(jack_.jack_port_get_buffer(ports.handles[index], frames));
    }
    return ports.buffers.data();
  }

  // All is asked before any connection is made: after a change, JACK 2 sleeps for a period before it answers.
  void connectPorts() {
    std::vector<Connection> connections;
    planConnections(inputs_, JackPortIsOutput, connections);
    planConnections(outputs_, JackPortIsInput, connections);
    readLatency();
    for (const auto& [source, destination] : connections)
      jack_.jack_connect(client_.get(), source.c_str(), destination.c_str());
  }

  // Under PipeWire, physical ports come and go while the server runs. Only a change among them makes new connections,
  // and only for ports that have none, so the user's own patching stands.
  void planConnections(Ports& ports, JackPortFlags otherEnds, std::vector<Connection>& connections) {
    if (!autoConnect_ && !ports.wish) return;
    std::vector<std::string> found = portsToPatch(client_, ports.wish, otherEnds, ports.handles.size());
    if (found == ports.otherEnds) return;
    ports.otherEnds = std::move(found);
    for (size_t index = 0; index < ports.otherEnds.size(); ++index) {
      if (ports.otherEnds[index].empty() || jack_.jack_port_connected(ports.handles[index]) > 0) continue;
      Connection connection{jack_.jack_port_name(ports.handles[index]), ports.otherEnds[index]};
      if (ports.direction == JackPortIsInput) std::swap(connection.source, connection.destination);
      connections.push_back(std::move(connection));
    }
  }

  void readLatency() { latency_ = {latencyOf(inputs_, JackCaptureLatency), latencyOf(outputs_, JackPlaybackLatency)}; }

  // The server passes latencies along a connection some time after it is made. Until then the other end tells.
  int latencyOf(const Ports& ports, jack_latency_callback_mode_t mode) const {
    const auto read = [&](jack_port_t* port) {
      jack_latency_range_t range{};
      if (port != nullptr) jack_.jack_port_get_latency_range(port, mode, &range);
      return static_cast<int>(range.max);
    };
    int frames = 0;
    for (jack_port_t* port : ports.handles) frames = std::max(frames, read(port));
    if (frames > 0 || ports.otherEnds.empty() || ports.otherEnds[0].empty()) return frames;
    return read(jack_.jack_port_by_name(client_.get(), ports.otherEnds[0].c_str()));
  }

  const JackLibrary& jack_ = jack();
  const std::string server_;
  const std::string clientAlias_;
  const bool autoConnect_;
  int sampleRate_ = 0;
  bool realtime_ = false;
  Latency latency_;
  std::atomic<int> currentRate_{0};
  std::atomic<int> periodSize_{0};
  std::atomic<bool> portsChanged_{false};
  std::atomic<bool> shutDown_{false};
  Ports inputs_;
  Ports outputs_;
  JackClient client_;  // last, so that its threads end before what they use
};

}  // namespace

std::unique_ptr<Stream> openJackStream(const DriverConfig& config, Rate) {
  return std::make_unique<JackStream>(config);
}

}  // namespace nodesc
