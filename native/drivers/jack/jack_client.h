#pragma once

#include <string>
#include <vector>

#include "../driver.h"
#include "jack_library.h"
#include "jack_permit.h"

namespace nodesc {

// A connection to a JACK server that is already running.
class JackClient {
 public:
  JackClient(const std::string& server, const std::string& name, const ProcessorSwitch* processorSwitch);
  ~JackClient() { jack().jack_client_close(client_); }

  jack_client_t* get() const { return client_; }
  // The audio ports that have these flags, and whose names match the regular expression if there is one.
  std::vector<std::string> ports(const char* pattern, unsigned long flags) const;
  // JackPortIsOutput gives the capture ports, and JackPortIsInput the playback ports.
  std::vector<std::string> physicalPorts(JackPortFlags direction) const {
    return ports(nullptr, JackPortIsPhysical | direction);
  }
  // At most so many of them, and usually much sooner.
  std::vector<std::string> firstPhysicalPorts(JackPortFlags direction, size_t count) const;

 private:
  JackPermit permit_;
  jack_client_t* client_;
};

// Throws if no server runs.
std::vector<DeviceDescription> listJackDevices();

}  // namespace nodesc
