#include "jack_patch.h"

#include <algorithm>
#include <sstream>

namespace nodesc {

std::vector<std::string> portsToPatch(const JackClient& client, const std::optional<std::string>& wish,
                                      JackPortFlags otherEnds, size_t count) {
  if (!wish) return client.firstPhysicalPorts(otherEnds, count);
  std::vector<std::string> ports;
  if (!wish->empty() && wish->find_first_of(",:") == std::string::npos) {
    ports = client.ports(wish->c_str(), otherEnds);
  } else {
    std::istringstream names(*wish);
    for (std::string name; std::getline(names, name, ',');) {
      const bool exists = !name.empty() && jack().jack_port_by_name(client.get(), name.c_str()) != nullptr;
      ports.push_back(exists ? name : "");
    }
  }
  ports.resize(std::min(ports.size(), count));
  return ports;
}

}  // namespace nodesc
