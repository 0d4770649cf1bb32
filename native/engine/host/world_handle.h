#pragma once

#include <string_view>

#include "engine/host/sc.h"
#include "engine/support/osc_writer.h"

namespace nodesc {

// Owns a World that has no audio driver, reply thread or scheduler of its own: the addon is all three.
class WorldHandle {
 public:
  // Sets flush-to-zero on the calling thread.
  WorldHandle(WorldOptions options, double sampleRate);
  ~WorldHandle();
  WorldHandle(const WorldHandle&) = delete;
  WorldHandle& operator=(const WorldHandle&) = delete;

  World& operator*() const noexcept { return *world_; }
  World* operator->() const noexcept { return world_; }

  // Has the engine's own interpreter run one message to its end, on this thread. Returns its first reply (cut at 256
  // bytes, valid until the next call), which is empty if there was none. False means that real-time memory ran out.
  bool performMessage(std::string_view message, std::string_view* reply = nullptr) noexcept;
  // For a few numbers and at most one name.
  template <typename... Arguments>
  void perform(std::string_view address, Arguments... arguments) noexcept {
    char message[320];
    performMessage({message, writeOsc(address, oscArguments(arguments...), [&](size_t) { return message; })});
  }

  // A compiled definition, and the slot that its name takes in an empty table.
  struct Compiled {
    NodeDef* definition = nullptr;
    int slot = 0;
  };
  // The addon keeps definitions itself. The World's table holds one at a time, for the one command that needs it.
  void lend(Compiled compiled) noexcept;
  Compiled takeBack() noexcept;

  // Where synths keep the signals between their units.
  float* wires() const noexcept { return hidden().wireSpace; }
  // Whether clients can reach the control buses and the scopes through shared memory.
  bool hasSharedMemory() const noexcept { return hasSharedMemory_; }

 private:
  bool hasSharedMemory_ = false;
  PrivateWorld& hidden() const noexcept { return *reinterpret_cast<PrivateWorld*>(world_->hw); }
  void identify();
  void start(double sampleRate);

  World* world_;
  char reply_[256];
};

struct EngineVersion {
  int32_t major, minor;
  std::string_view patch, branch, commit;
};

const EngineVersion& engineVersion() noexcept;

// The plugin interface as libscsynth filled it in, before any of it was replaced.
const InterfaceTable& stockInterface() noexcept;

}  // namespace nodesc
