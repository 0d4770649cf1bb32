#pragma once

#include "engine/definitions/library.h"
#include "engine/graph/fft_pins.h"
#include "engine/graph/node_tree.h"
#include "engine/worker/job_queue.h"

namespace nodesc {

// What the services that plugins call, and the guards around their UGens, may use of an engine.
struct PluginContext {
  // On a helper thread, `current` and `of` wait until it may act as the audio thread.
  // That of the engine whose audio thread this is; else null.
  static PluginContext* current() noexcept;
  static void setCurrent(PluginContext* context) noexcept;
  // Null for a World that makes no sound.
  static PluginContext* of(const World& world) noexcept;
  // Makes `of` give this for its World, which must be complete by now.
  void attach() noexcept;

  int32_t nextSeed() noexcept { return static_cast<int32_t>(seeds.trand()); }

  WorldHandle& world;
  ReplyQueue& replies;
  const std::atomic<bool>& stopping;
  FaultTrap& trap;
  JobQueue& jobs;
  const DefinitionLibrary& definitions;
  NodeTree& tree;
  FftPins& fftPins;
  // The command being run, for a plugin command that goes on asynchronously.
  Origin running{};
  // The World as DiskIn sees it: see disk_ugens.cpp.
  World diskView{};
  RGen seeds{};
};

}  // namespace nodesc
