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
// Helpers take from the front of any queue and the audio thread from the back, so each comes to own a stretch of the
// tree. Neighbours there tend to be neighbours in memory, and a core that fetches ahead takes those from the other.
class HelperThreads {
 public:
  static constexpr uint32_t kQueueSize = 2048;
  // Moving a simple synth to another cache costs as much as computing it, so a short queue is left to its owner for a
  // moment, and its last synth for longer.
  static constexpr std::chrono::microseconds kShortWait{1}, kOwnersTime{2};
  // How many must be waiting in another's queue, for a thread that has been idle this long to take one.
  static int backlogToTakeFrom(Clock::duration idle) noexcept {
    constexpr int kLongQueue = 12;
    return idle < kShortWait ? kLongQueue : idle < kOwnersTime ? 2 : 1;
  }
  // Called on each helper with its loop, to set the thread up around that.
  using Wrapper = std::function<void(const std::function<void()>& loop)>;

  HelperThreads(const EngineConfig& config, float* engineWires, FaultTrap& audioTrap);
  ~HelperThreads();
  void start(const Wrapper& wrapper);

  int count() const noexcept { return static_cast<int>(lanes_.size()); }
  const ComputeThread& thread(int number) const noexcept { return lanes_[number]->thread; }

  // The rest is for the audio thread. No more than kQueueSize may be under way.
  void add(SplitSynth& synth, int thread) noexcept;
  // Lets the helpers see what was added for them, and wakes them. They may take the audio thread's own share only once
  // that has turned to it, or they would take it in every block while it runs the heads.
  void publish(bool withOwnShare = false) noexcept;
  // Each computes bodies that nobody has begun, and gives false if there are none: from the audio thread's own queue,
  // or else from one that has at least so many waiting.
  bool runOwn() noexcept { return runFrom(*lanes_[0], *lanes_[0], 1); }
  bool runAny(int waiting) noexcept { return runAny(*lanes_[0], waiting); }
  // Call it when all that was added is computed.
  void endPass() noexcept;
  // The time that the helpers have spent on bodies since the last call.
  Clock::duration takeBusyTime() noexcept;
  // Gives the helpers the calling thread's real-time priority, or its lack of one.
  void sharePriority() noexcept;

 private:
  // How far a queue is taken from its front, and how many of this pass are taken from its back.
  struct alignas(8) Taken {
    uint32_t front, back;
  };
  static_assert(std::atomic<Taken>::is_always_lock_free);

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
    bool isTakenFromBack = false;
    alignas(64) std::atomic<uint32_t> published{0};
    alignas(64) std::atomic<Taken> taken{Taken{}};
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
