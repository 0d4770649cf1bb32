#pragma once

#include <string>

#include "engine/bridge/bridge.h"
#include "engine/config.h"
#include "engine/host/world_handle.h"
#include "engine/support/failure.h"
#include "engine/support/fault_trap.h"

namespace nodesc {

// What jobs may use on the worker.
class WorkerContext {
 public:
  WorkerContext(const EngineConfig& config, Bridge& bridge, World& engineWorld);

  // The buffer as it is after all work so far, which the audio thread's copy catches up with. Throws Failure.
  SndBuf& buffer(int32_t id);
  SndBuf& allocatedBuffer(int32_t id);
  // Throws Failure for a path outside the restrictedPath option.
  std::string permit(std::string_view path) const;

  // Runs plugin code. Throws Failure if it faults.
  template <typename Body>
  void runPlugin(const std::string& name, const Body& body) {
    const Fault fault = trap.run(body);
    if (fault != Fault::kNone)
      throw Failure(code::kUGenFault,
                    format("The plugin code of '%s' %s. Check its arguments.", name.c_str(), describe(fault)));
  }

  const EngineConfig& config;
  Bridge& bridge;
  World& engineWorld;
  // A silent World with a memory pool of its own, in which definitions are compiled.
  WorldHandle world;
  // That World with the engine's buffers, for generators: some allocate from the pool, which has no lock.
  World generatorView;
  FaultTrap trap;
};

}  // namespace nodesc
