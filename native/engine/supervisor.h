#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "engine/bridge/bridge.h"
#include "engine/config.h"

namespace nodesc {

class EngineProcessor;

// One run of an engine. A thread of its own boots it, watches it and ends it, so the event loop never waits, and never
// gets the floating-point mode that the engine sets. It posts the events /booted or /bootFailed, and last /closed.
class Supervisor {
 public:
  Supervisor(EngineConfig config, std::function<void()> onReadable);
  // Waits for the engine to end.
  ~Supervisor();

  void requestStop();
  void stopAndWait();

  const EngineConfig config;
  Bridge bridge;

 private:
  void run();
  void play();
  void watch(EngineProcessor& processor);

  std::mutex mutex_;
  std::condition_variable stopChanged_;
  bool stopRequested_ = false;
  std::mutex joinMutex_;
  std::thread thread_;
};

}  // namespace nodesc
