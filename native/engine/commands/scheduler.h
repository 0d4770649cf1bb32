#pragma once

#include "engine/bridge/timed_bundle.h"
#include "engine/commands/bus_stamps.h"

namespace nodesc {

struct CommandContext;
class Renderer;

// Runs timed bundles before their block, on the audio thread. It holds any number, unlike the engine's 2,048.
class Scheduler {
 public:
  Scheduler(CommandContext& context, const Renderer& renderer) : context_(context), renderer_(renderer) {}

  // True for a bundle that is nearly due and needs a definition that is still loading. Late is better
  // than never, so it should wait in the command queue, with all that follows it, until the worker is done.
  bool awaitsDefinition(const TimedBundle& bundle) const noexcept;
  // A late bundle runs at once, and is counted. One with a time tag also gets scsynth's `late` line.
  void add(TimedBundle* bundle) noexcept;
  void runBlock(int64_t block) noexcept;
  void removeCancelled() noexcept;
  void clear() noexcept;

 private:
  void noteLate(const TimedBundle& bundle) noexcept;
  TimedBundle* takeOff(Timeline::iterator place) noexcept;
  void discard(TimedBundle* bundle) noexcept;
  void release(TimedBundle* bundle) noexcept;
  void publishCount() noexcept;

  CommandContext& context_;
  const Renderer& renderer_;
  Timeline timeline_;
  BusStamps busStamps_;
};

}  // namespace nodesc
