#pragma once

#include "engine/bridge/timed_bundle.h"

namespace nodesc {

struct Core;

// Runs timed bundles before their block, on the audio thread. It holds any number, unlike the engine's 2,048.
class Scheduler {
 public:
  explicit Scheduler(Core& core) : core_(core) {}

  // True for a bundle that is nearly due and starts a synth whose definition may be about to arrive. Late is better
  // than never, so it should wait in the inbox, with all that follows it, until the worker is done.
  bool awaitsDefinition(const TimedBundle& bundle) const noexcept;
  // A late bundle runs at once, and is counted.
  void add(TimedBundle* bundle) noexcept;
  void runBlock(int64_t block) noexcept;
  void removeCancelled() noexcept;
  void clear() noexcept;

 private:
  TimedBundle* takeOff(Timeline::iterator place) noexcept;
  void discard(TimedBundle* bundle) noexcept;
  void release(TimedBundle* bundle) noexcept;
  void publishCount() noexcept;

  Core& core_;
  Timeline timeline_;
};

}  // namespace nodesc
