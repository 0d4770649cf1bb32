#include "jack_client.h"

#include <algorithm>
#include <memory>
#include <stdexcept>

namespace nodesc {
namespace {

jack_client_t* connectTo(const std::string& server, const std::string& name) {
  // The size counts the final NUL, and JACK 2 reports one more than it takes.
  const size_t longestName = jack().jack_client_name_size() - 2;
  if (name.size() > longestName || name.find(':') != std::string::npos) {
    throw std::runtime_error("JACK cannot take the clientName '" + name + "'. Use at most " +
                             std::to_string(longestName) + " bytes, and no colon.");
  }
  // PipeWire has no server named "default", so the usual server is asked for by giving no name.
  const int naming = server == JackPermit::defaultServer() ? JackNullOption : JackServerName;
  const LibraryMessages messages;
  jack_status_t status{};
  const auto options = static_cast<jack_options_t>(JackNoStartServer | naming);
  if (jack_client_t* client = jack().jack_client_open(name.c_str(), options, &status, server.c_str())) return client;
  if (status & JackServerFailed) {
    throw std::runtime_error("No JACK server named '" + server +
                             "' is running. Start jackd, or on PipeWire run the program under pw-jack.");
  }
  throw std::runtime_error("The JACK server '" + server + "' refused the client '" + name + "'" +
                           messages.inParentheses() + ".");
}

}  // namespace

JackClient::JackClient(const std::string& server, const std::string& name, const ProcessorSwitch* processorSwitch)
    : permit_(server, processorSwitch), client_(connectTo(server, name)) {
  permit_.finishOpening();
}

std::vector<std::string> JackClient::ports(const char* pattern, unsigned long flags) const {
  const std::unique_ptr<const char*, void (*)(void*)> names(
      jack().jack_get_ports(client_, pattern, JACK_DEFAULT_AUDIO_TYPE, flags), jack().jack_free);
  std::vector<std::string> ports;
  for (const char** name = names.get(); name != nullptr && *name != nullptr; ++name) ports.emplace_back(*name);
  return ports;
}

// To list ports, JACK 2 touches a page for each of its 2,048 slots. A search by name stops at the port.
std::vector<std::string> JackClient::firstPhysicalPorts(JackPortFlags direction, size_t count) const {
  const std::string usualName = direction == JackPortIsInput ? "system:playback_" : "system:capture_";
  const int wanted = JackPortIsPhysical | direction;
  std::vector<std::string> ports;
  while (ports.size() < count) {
    const jack_port_t* port = jack().jack_port_by_name(client_, (usualName + std::to_string(ports.size() + 1)).c_str());
    if (port == nullptr || (jack().jack_port_flags(port) & wanted) != wanted) {
      ports = physicalPorts(direction);
      ports.resize(std::min(ports.size(), count));
      break;
    }
    ports.emplace_back(jack().jack_port_name(port));
  }
  return ports;
}

std::vector<DeviceDescription> listJackDevices() {
  const std::string server = JackPermit::currentServer();
  const JackClient client(server, "node-scsynth-list", nullptr);
  const size_t inputs = client.physicalPorts(JackPortIsOutput).size();
  const size_t outputs = client.physicalPorts(JackPortIsInput).size();
  const std::string description = "JACK server at " + std::to_string(jack().jack_get_sample_rate(client.get())) +
                                  " Hz, " + std::to_string(inputs) + " in, " + std::to_string(outputs) + " out";
  return {{"jack", server, description, inputs > 0, outputs > 0}};
}

}  // namespace nodesc
