#pragma once

#include <functional>
#include <memory>
#include <thread>
#include <vector>

#include "drivers/run_time_guard.h"
#include "engine/config.h"
#include "engine/parallel/split_synth.h"

namespace nodesc {

// The threads that compute bodies beside the audio thread. Each thread, that one too, has a queue of the synths that it
// computed last time, since they are in its cache, and takes from the others' only when its own is empty.
class HelperThreads {
 public:
  static constexpr uint32_t kQueueSize = 2048;
  // Moving a synth to another cache costs more than computing it, so the last one of a queue is left to its owner for
  // this long.
  static constexpr std::chrono::microseconds kOwnersTime{15};
  // Called on each helper with its loop, to set the thread up around that.
  using Wrapper = std::function<void(const std::function<void()>& loop)>;

  HelperThreads(const EngineConfig& config, float* engineWires, FaultTrap& audioTrap);
  ~HelperThreads();
  void start(const Wrapper& wrapper);

  int count() const noexcept { return static_cast<int>(lanes_.size()); }
  const ComputeThread& thread(int number) const noexcept { return lanes_[number]->thread; }

  // The rest is for the audio thread. No more than kQueueSize may be under way.
  void add(SplitSynth& synth) noexcept;
  // Lets the helpers see what was added for them, and wakes them. They may take the audio thread's own share only once
  // that has turned to it, or they would take it in every block while it runs the heads.
  void publish(bool withOwnShare = false) noexcept;
  // Each computes one body that nobody has begun, and gives false if there is none: from the audio thread's own queue,
  // or else from one that has at least so many waiting.
  bool runOwn() noexcept { return runFrom(*lanes_[0], *lanes_[0], 1); }
  bool runAny(int waiting) noexcept { return runAny(*lanes_[0], waiting); }
  // The time that the helpers have spent on bodies since the last call.
  Clock::duration takeBusyTime() noexcept;
  // Gives the helpers the calling thread's real-time priority, or its lack of one.
  void sharePriority() noexcept;

 private:
  struct Lane {
    Lane(int number, float* wires, FaultTrap* trap) : thread{number, wires, trap ? *trap : ownTrap} {}

    FaultTrap ownTrap;
    const ComputeThread thread;
    RunTimeGuard runTimeGuard;
    std::thread helper;
    std::atomic<int> threadId{0};
    // The three counts only grow, and wrap. Each has a cache line to itself, as different threads write them.
    alignas(64) uint32_t added = 0;
    uint32_t busyCounted = 0;
    alignas(64) std::atomic<uint32_t> published{0};
    alignas(64) std::atomic<uint32_t> taken{0};
    alignas(64) std::atomic<uint32_t> busyNanoseconds{0};
    alignas(64) SplitSynth* queue[kQueueSize];
  };

  bool runFrom(Lane& lane, Lane& own, int waiting) noexcept;
  bool runAny(Lane& own, int waiting) noexcept;
  bool hasWork() const noexcept;
  void work(Lane& lane) noexcept;
  void wake() noexcept;

  const Clock::duration spinTime_;
  std::vector<std::unique_ptr<float, void (*)(void*)>> wires_;
  std::vector<std::unique_ptr<Lane>> lanes_;
  int priority_ = 0;
  alignas(64) std::atomic<uint32_t> wakeCount_{0};
  std::atomic<bool> someSleep_{false}, stopping_{false};
};

}  // namespace nodesc
