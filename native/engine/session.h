#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "engine/bridge/bridge.h"
#include "engine/config.h"

namespace nodesc {

class Engine;

// One run of an engine. A thread of its own boots it, watches it and ends it, so the event loop never waits, and never
// gets the floating-point mode that the engine sets. It posts the events /booted or /bootFailed, and last /closed.
class Session {
 public:
  Session(EngineConfig config, std::function<void()> doorbell);
  // Waits for the engine to end.
  ~Session();

  void requestStop();
  void stopAndWait();

  const EngineConfig config;
  Bridge bridge;

 private:
  void run();
  void play();
  void watch(Engine& engine);

  std::mutex mutex_;
  std::condition_variable stopChanged_;
  bool stopRequested_ = false;
  std::mutex joinMutex_;
  std::thread thread_;
};

}  // namespace nodesc
