#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "drivers/driver.h"

namespace nodesc {

constexpr size_t kMaxDefinitionBytes = 4 << 20;

// Whether helpers share the work. The last two are for tests: see SynthBatch::runShuffled.
enum class Splitting { kWhenFaster, kAlways, kShuffled };

// The options of boot(), already checked and with defaults filled in.
struct EngineConfig {
  DriverConfig device;
  int blockSize = 0;
  int maxNodes = 0;
  int maxSynthDefs = 0;
  int wireBuffers = 0;
  int audioBuses = 0;
  int controlBuses = 0;
  int buffers = 0;
  int randomGenerators = 0;
  int verbosity = 0;
  int threads = 1;
  Splitting splitting = Splitting::kWhenFaster;
  size_t realtimeMemory = 0;
  bool lockMemory = false;
  bool clip = false;
  std::optional<uint32_t> seed;
  std::string restrictedPath;
  std::string corePluginFolder;
  std::vector<std::string> pluginPaths;
  // If not 0, the control buses and the scopes lie in the shared memory that sclang looks for under this port.
  int sharedMemoryPort = 0;
  // Owned by JavaScript, which keeps it until the engine has stopped.
  float* controlBusMemory = nullptr;

  bool offline() const noexcept { return device.driver == "offline"; }
};

}  // namespace nodesc
