#pragma once

#include "engine/bridge/bridge.h"
#include "engine/graph/node_tree.h"
#include "engine/support/fault_trap.h"

namespace nodesc {

// Looks at an engine from outside its audio thread: ends plugin code that does not return, and reports stalls and
// what had to be dropped.
class Watchdog {
 public:
  static constexpr std::chrono::milliseconds kInterval{250};

  Watchdog(Bridge& bridge, const HelperThreads& helpers, const NodeTree& tree);

  void check();
  // Once the engine is stopping: returns when the audio thread and its helpers are out of plugin code.
  void waitForPlugins();

 private:
  struct Watched {
    FaultTrap& trap;
    uint32_t run = 0;
    const void* progress = nullptr;
    double stuckSince = 0;
  };

  void checkForEndlessLoop(double limitSeconds);
  void checkForStall();
  void reportDrops();

  Bridge& bridge_;
  const NodeTree& tree_;
  std::vector<Watched> threads_;
  int64_t frames_ = -1;
  int stalledChecks_ = 0;
  uint64_t triggers_ = 0, logLines_ = 0, notices_ = 0;
};

}  // namespace nodesc
