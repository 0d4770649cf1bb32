#pragma once

#include "engine/commands/command_context.h"
#include "engine/host/printing.h"
#include "engine/jobs/job_context.h"
#include "engine/plugin_api/plugin_context.h"
#include "engine/support/unforked_pages.h"

namespace nodesc {

// Owns the parts of one engine, and hands each what it uses. Apart from the worker's part of `jobs`, only the audio
// thread touches them.
struct Engine {
  // Throws Failure. Sets flush-to-zero on the calling thread.
  Engine(const EngineConfig& config, int sampleRate, Bridge& bridge);
  ~Engine();

  // Makes the calling thread this engine's audio thread while it lives.
  class AudioThreadScope {
   public:
    explicit AudioThreadScope(Engine& engine) noexcept;
    ~AudioThreadScope();

   private:
    Engine& engine_;
    PrintScope printing_;
  };

  const EngineConfig& config;
  Bridge& bridge;
  ReplyQueue& replies = bridge.replies;
  WorldHandle world;
  FaultTrap trap;
  JobQueue jobs{config, bridge, *world, jobContext, [this](Job& job) { runCompletionOf(job); }};
  DefinitionLibrary definitions{config.maxSynthDefs, replies, jobs};
  HelperThreads helpers{config, world.wires(), trap};
  NodeTree tree{config, world, bridge, trap, helpers, definitions};
  FftPins fftPins{jobs};
  BusRings rings{*world, replies, jobs};
  Renderer renderer{config, *world, bridge, [this](int64_t block) { computeBlock(block); }};
  Scheduler scheduler{commandContext, renderer};
  JobContext jobContext{config, bridge, world, definitions, fftPins, rings, renderer};
  PluginContext pluginContext{world, replies, bridge.stopping, trap, jobs, definitions, tree, fftPins};
  CommandContext commandContext{config, bridge,      replies, world,     trap,
                                jobs,   definitions, tree,    scheduler, pluginContext.running};

 private:
  void preparePool();
  void computeBlock(int64_t block) noexcept;
  void runCompletionOf(Job& job) noexcept;

  float* ownControlBuses_;
  std::optional<UnforkedPages> unforkedPool_;
};

}  // namespace nodesc
