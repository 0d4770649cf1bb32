#include "engine/parallel/helper_threads.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <climits>

#include "drivers/threads.h"
#include "engine/parallel/prefetch.h"
#include "engine/parallel/spin_wait.h"
#include "engine/support/audio_turn.h"
#include "engine/support/denormals.h"

namespace nodesc {
namespace {

using Progress = SplitSynth::Progress;
using std::chrono::microseconds;

// Long enough to bridge the audio thread's work between two blocks. Live, the rest of a period is slept through.
constexpr microseconds kLiveSpin{50}, kOfflineSpin{300};

// Claiming stalls the processor, so a thread takes several bodies at once while many are left.
constexpr int32_t kMaxClaim = 8;

NODESC_THREAD_LOCAL Clock::rep tWaited = 0;

// The audio thread grants the turn when all that comes before this synth is done, and then only waits. Both stores
// release and both loads acquire, so on ARM too each of the two threads sees all that the other did before.
void awaitTurn() noexcept {
  std::atomic<Progress>& progress = SplitSynth::current()->progress;
  if (progress.load(std::memory_order_relaxed) == Progress::kHasTurn) return;
  progress.store(Progress::kWantsTurn, std::memory_order_release);
  tWaited += spinUntil([&] { return progress.load(std::memory_order_acquire) == Progress::kHasTurn; }).count();
}

void futex(std::atomic<uint32_t>& word, int operation, uint32_t value) noexcept {
  syscall(SYS_futex, &word, operation, value, nullptr, nullptr, 0);
}

}  // namespace

HelperThreads::HelperThreads(const EngineConfig& config, float* engineWires, FaultTrap& audioTrap)
    : spinTime_(config.offline() ? kOfflineSpin : kLiveSpin) {
  lanes_.push_back(std::make_unique<Lane>(0, engineWires, &audioTrap));
  for (int number = 1; number < config.threads; ++number) {
    // One more wire than the engine has, for units that read a little past their last.
    const size_t bytes =
        (static_cast<size_t>(config.wireBuffers + 1) * config.blockSize * sizeof(float) + 63) / 64 * 64;
    wires_.emplace_back(static_cast<float*>(std::aligned_alloc(64, bytes)), std::free);
    if (!wires_.back()) throw std::bad_alloc();
    lanes_.push_back(std::make_unique<Lane>(number, wires_.back().get(), nullptr));
  }
}

void HelperThreads::start(const Wrapper& wrapper) {
  for (int number = 1; number < count(); ++number) {
    Lane& lane = *lanes_[number];
    lane.helper = startDriverThread("scsynth-helper", [this, &lane, wrapper] { wrapper([&] { work(lane); }); });
  }
}

HelperThreads::~HelperThreads() {
  stopping_ = true;
  wake();
  for (const auto& lane : lanes_) {
    if (lane->helper.joinable()) lane->helper.join();
  }
}

void HelperThreads::add(SplitSynth& synth, int thread) noexcept {
  Lane& lane = *lanes_[thread];
  lane.queue[lane.added++ % kQueueSize] = &synth;
  prefetchToWrite(&lane.queue[(lane.added + 16) % kQueueSize], 1);
}

void HelperThreads::publish(bool withOwnShare) noexcept {
  for (size_t number = withOwnShare ? 0 : 1; number < lanes_.size(); ++number) {
    Lane* const lane = lanes_[number].get();
    // Releases the queue's entries, and all that commands and heads have written to those synths and to the buses.
    if (lane->published.load(std::memory_order_relaxed) != lane->added)
      lane->published.store(lane->added, std::memory_order_release);
  }
  // A helper that falls asleep just now is missed. That costs only speed: the audio thread takes what is left.
  if (someSleep_.load(std::memory_order_relaxed) && someSleep_.exchange(false)) wake();
}

void HelperThreads::wake() noexcept {
  ++wakeCount_;
  futex(wakeCount_, FUTEX_WAKE_PRIVATE, INT_MAX);
}

bool HelperThreads::runFrom(Lane& lane, Lane& own, int waiting) noexcept {
  const bool fromBack = own.thread.number == 0;
  for (Taken taken = lane.taken.load(std::memory_order_relaxed);;) {
    // Signed, because `taken` may be seen ahead of `published`.
    const uint32_t end = lane.published.load(std::memory_order_acquire) - taken.back;
    const auto left = static_cast<int32_t>(end - taken.front);
    if (left < waiting) return false;
    const uint32_t count = std::clamp(left / (&lane == &own ? 3 : 6), 1, kMaxClaim);
    const Taken after = fromBack ? Taken{taken.front, taken.back + count} : Taken{taken.front + count, taken.back};
    if (!lane.taken.compare_exchange_weak(taken, after, std::memory_order_relaxed)) continue;
    if (fromBack) lane.isTakenFromBack = true;
    // The entries stay as they are until the last of these is computed, since their pass cannot end before.
    const auto entry = [&](uint32_t step) {
      return &lane.queue[(fromBack ? end - 1 - step : taken.front + step) % kQueueSize];
    };
    if (left > 2 * kMaxClaim) prefetchToRead(entry(2 * kMaxClaim), 1);
    for (uint32_t step = 0; step < count; ++step) {
      if (static_cast<int32_t>(step) + 1 < left && &lane == &own) prefetchToWrite(*entry(step + 1), sizeof(SplitSynth));
      (*entry(step))->runBody(own.thread);
    }
    return true;
  }
}

// Nothing is left to take, so no other thread can change `taken`. One that has the old value and sees the next pass
// published has also acquired this store, so its claim fails.
void HelperThreads::endPass() noexcept {
  for (const auto& lane : lanes_) {
    if (std::exchange(lane->isTakenFromBack, false)) lane->taken.store({lane->added, 0}, std::memory_order_relaxed);
  }
}

bool HelperThreads::runAny(Lane& own, int waiting) noexcept {
  if (runFrom(own, own, 1)) return true;
  for (size_t step = 1; step < lanes_.size(); ++step) {
    if (runFrom(*lanes_[(own.thread.number + step) % lanes_.size()], own, waiting)) return true;
  }
  return false;
}

bool HelperThreads::hasWork() const noexcept {
  for (const auto& lane : lanes_) {
    const Taken taken = lane->taken.load(std::memory_order_relaxed);
    if (lane->published.load(std::memory_order_relaxed) != taken.front + taken.back) return true;
  }
  return false;
}

void HelperThreads::work(Lane& lane) noexcept {
  flushDenormalsToZero();
  tAwaitAudioTurn = awaitTurn;
  lane.threadId = static_cast<int>(syscall(SYS_gettid));
  for (Clock::time_point idleSince{}, othersSeen{}, limitSeen{};;) {
    const Clock::time_point now = Clock::now();
    // Each look at another's queue takes its counts out of that thread's cache.
    const bool looksAround = now - othersSeen >= kShortWait;
    if (looksAround) othersSeen = now;
    if (looksAround ? runAny(lane, backlogToTakeFrom(now - idleSince)) : runFrom(lane, lane, 1)) {
      while (runAny(lane, backlogToTakeFrom({}))) {
      }
      othersSeen = idleSince = Clock::now();
      const std::chrono::nanoseconds busy = idleSince - now - Clock::duration(std::exchange(tWaited, 0));
      lane.busyNanoseconds.fetch_add(static_cast<uint32_t>(busy.count()), std::memory_order_relaxed);
    } else if (now - idleSince < spinTime_) {
      relaxProcessor();
    } else {
      const uint32_t wakes = wakeCount_;
      if (stopping_) return;
      someSleep_ = true;
      if (!hasWork()) futex(wakeCount_, FUTEX_WAIT_PRIVATE, wakes);
      if (stopping_) return;
      idleSince = Clock::now();
      if (idleSince - limitSeen > std::chrono::milliseconds(50)) {
        lane.runTimeGuard.followLimit();
        limitSeen = idleSince;
      }
    }
  }
}

Clock::duration HelperThreads::takeBusyTime() noexcept {
  std::chrono::nanoseconds busy{};
  for (size_t number = 1; number < lanes_.size(); ++number) {
    Lane& lane = *lanes_[number];
    const uint32_t total = lane.busyNanoseconds.load(std::memory_order_relaxed);
    busy += std::chrono::nanoseconds(total - std::exchange(lane.busyCounted, total));
  }
  return busy;
}

// An audio thread that cannot keep up loses its priority, so that JavaScript can run. This takes the helpers' too.
void HelperThreads::sharePriority() noexcept {
  sched_param parameters{};
  if (sched_getparam(0, &parameters) != 0 || parameters.sched_priority == priority_) return;
  const int policy = (parameters.sched_priority > 0 ? SCHED_FIFO : SCHED_OTHER) | SCHED_RESET_ON_FORK;
  for (size_t number = 1; number < lanes_.size(); ++number) {
    const int id = lanes_[number]->threadId;
    if (id == 0) return;
    sched_setscheduler(id, policy, &parameters);
  }
  priority_ = parameters.sched_priority;
}

}  // namespace nodesc
