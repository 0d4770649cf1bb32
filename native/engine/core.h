#pragma once

#include "engine/bridge/bridge.h"
#include "engine/commands/scheduler.h"
#include "engine/commands/unfinished_write.h"
#include "engine/config.h"
#include "engine/definitions/library.h"
#include "engine/graph/bus_rings.h"
#include "engine/graph/fft_pins.h"
#include "engine/graph/node_tree.h"
#include "engine/graph/renderer.h"
#include "engine/host/printing.h"
#include "engine/jobs/job_queue.h"

namespace nodesc {

// The state of one engine. Apart from the worker's part of `jobs`, only the audio thread touches it.
struct Core {
  // Throws Failure. Sets flush-to-zero on the calling thread.
  Core(const EngineConfig& config, int sampleRate, Bridge& bridge);
  ~Core();

  // The engine whose audio thread this is, for callbacks from plugins; else null.
  static Core* current() noexcept;
  // Null for a World that makes no sound.
  static Core* of(const World& world) noexcept;

  // Makes the calling thread this engine's audio thread while it lives.
  class Turn {
   public:
    explicit Turn(Core& core) noexcept;
    ~Turn();

   private:
    Core& core_;
    PrintScope printing_;
  };

  int32_t nextSeed() noexcept { return static_cast<int32_t>(seeds_.trand()); }

  const EngineConfig& config;
  const bool offline;
  Bridge& bridge;
  Outbox& outbox;
  std::atomic<bool> stopping{false};
  WorldHandle world;
  // The World as DiskIn sees it: see disk_ugens.cpp.
  World diskView{};
  FaultTrap trap;
  JobQueue jobs;
  DefinitionLibrary definitions{*this};
  NodeTree tree{*this};
  Scheduler scheduler{*this};
  FftPins fftPins{*this};
  BusRings rings{*this};
  Renderer renderer{*this};

  // The command being run, for a plugin command that goes on asynchronously.
  Origin running;
  // A long write of samples that is spread over several periods: see samples.cpp.
  std::optional<UnfinishedWrite> unfinishedWrite;
  // Set by /error and /dumpOSC.
  bool failuresMuted = false;
  int failuresMutedInBundle = 0;
  bool dumpCommands = false;

 private:
  void lockMemory();

  RGen seeds_;
  float* ownControlBuses_;
};

}  // namespace nodesc
