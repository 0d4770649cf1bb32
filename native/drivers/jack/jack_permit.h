#pragma once

#include <atomic>
#include <optional>
#include <string>

#include "../processor_switch.h"
#include "close_on_exec.h"

namespace nodesc {

// JACK 2's library keeps one set of state for the whole process, with two consequences. It can talk to only one server
// at a time. And once a server has died, opening any client frees all the older ones behind their owners' backs.
// So whoever opens clients, also through ALSA's jack plugin, holds a permit from before opening to after closing.
class JackPermit {
 public:
  // Waits until every other holder has either shown that its server lives or let go, and throws if one does neither.
  // `switch` is where the holder's periods pass, if it will have any.
  JackPermit(const std::string& server, const ProcessorSwitch* processorSwitch);
  ~JackPermit();
  JackPermit(const JackPermit&) = delete;
  JackPermit& operator=(const JackPermit&) = delete;

  // Lets others go ahead.
  void finishOpening() {
    closeOnExec_.reset();
    opening_ = false;
  }

  // The server that a client gets when it names none.
  static std::string defaultServer();
  // The server that this process is connected to, or else the default one.
  static std::string currentServer();

 private:
  const std::string server_;
  const ProcessorSwitch* const processorSwitch_;
  std::atomic<bool> opening_{true};
  std::optional<CloseOnExec> closeOnExec_;  // while opening
};

}  // namespace nodesc
