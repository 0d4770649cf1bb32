#pragma once

#include "engine/parallel/bus_order.h"
#include "engine/parallel/helper_threads.h"
#include "engine/parallel/split_policy.h"
#include "engine/parallel/thread_balance.h"

namespace nodesc {

// The synths that the walk through the tree has passed and that are not finished yet. Their heads have run, and helpers
// are already at their bodies. Only the audio thread calls it.
class SynthBatch {
 public:
  // Called for each synth that has a done action or a fault, or that is to be freed, when its turn has come.
  using Concluder = std::function<void(const SplitSynth& synth)>;

  // `splitCount` gets one for each block of each synth that passes through.
  SynthBatch(const EngineConfig& config, World& world, HelperThreads& helpers, std::atomic<uint64_t>& splitCount,
             Concluder conclude);

  // Whether to split this block. `endBlock` must follow either way.
  bool beginBlock() noexcept;
  void endBlock() noexcept;

  // Each gives false if the synth must be dealt with alone, after `finish`.
  bool add(Graph& synth) noexcept;
  bool addToFree(Graph& synth) noexcept;
  // Leaves the buses, the wires and the tree as computing each synth in turn would have.
  void finish() noexcept;

 private:
  static constexpr int kMaxPasses = 64;
  static constexpr uint32_t kCapacity = HelperThreads::kQueueSize;

  // A synth's body, its tail or both, in a pass's list.
  struct Visit {
    SplitSynth* synth;
    Visit* next;
    // Those of the synth, so that they can be fetched without a look at it.
    const float* saved;
    uint32_t savedBytes;
    uint8_t thread;
    bool hasBody, hasTail;
  };
  struct Pass {
    Visit *first, *last;
    int bodies;
  };

  SplitSynth& append(Graph& synth, SynthState* state, size_t floats, int thread) noexcept;
  void list(int pass, SplitSynth& synth, int thread, bool hasBody, bool hasTail) noexcept;
  bool makeRoom(size_t floats) noexcept;
  void startBodies(const Pass& pass, bool areQueued) noexcept;
  void runShuffled(const Pass& pass) noexcept;
  bool awaitBody(SplitSynth& synth) noexcept;
  void restoreWires() noexcept;

  World& world_;
  HelperThreads& helpers_;
  std::atomic<uint64_t>& splitCount_;
  const Concluder conclude_;
  const bool isLive_, shuffles_;
  SplitPolicy policy_;
  ThreadBalance balance_;
  BusOrder order_;
  // Left uninitialised, so that their pages take no memory until they are needed.
  const std::unique_ptr<SplitSynth[]> synths_{new SplitSynth[kCapacity]};
  const std::unique_ptr<Visit[]> visits_{new Visit[2 * kCapacity]};
  const std::unique_ptr<float[], void (*)(void*)> saved_;
  Pass passes_[kMaxPasses]{};
  uint32_t count_ = 0, visitCount_ = 0, unpublished_ = 0, shuffleSeed_ = 1;
  // The audio thread's share is taken from the far end of `synths_` and `saved_`, so that it stays in one cache.
  uint32_t ownCount_ = 0;
  size_t savedCount_ = 0, ownSavedCount_ = 0, maxWires_ = 0;
  uint64_t splitBlocks_ = 0;
  bool isTimed_ = false;
  Clock::time_point start_;
  SplitPolicy::Timing timing_;
};

}  // namespace nodesc
