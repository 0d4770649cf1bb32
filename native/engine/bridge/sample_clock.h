#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <mutex>

#include "drivers/driver.h"

namespace nodesc {

// When a bundle runs: before which block, and where in it OffsetOut starts.
struct Moment {
  int64_t block = 0;
  double seconds = 0;
  int sampleOffset = 0;
  float subsampleOffset = 0;
  bool isWallClock = false;
};

// The one clock: frames rendered. The audio thread moves it, and any thread may read it.
class SampleClock {
 public:
  void start(int sampleRate, int blockSize, bool offline) noexcept;

  bool offline() const noexcept { return offline_; }
  int64_t frames() const noexcept { return frames_.load(std::memory_order_relaxed); }
  double seconds() const noexcept { return static_cast<double>(frames()) / sampleRate_; }
  void advance(int frames) noexcept { frames_.store(this->frames() + frames, std::memory_order_relaxed); }
  // At the start of each live period, to learn how the sample clock lies against the system's.
  void observe(Clock::time_point now) noexcept;

  Moment atSeconds(double seconds) const noexcept;
  // Wall-clock time when live. Offline, seconds from zero, placed exactly as `scsynth -N` places them.
  // Not for the audio thread.
  Moment atTimeTag(uint64_t timeTag) const;

 private:
  Moment atScoreTime(int64_t timeTag) const noexcept;
  double keepOrder(uint64_t timeTag, double estimate) const;

  double sampleRate_ = 1;
  int blockSize_ = 1;
  bool offline_ = false;
  std::atomic<int64_t> frames_{0};
  // Sample time minus steady time, smoothed so that wake-up jitter does not reach time tags.
  std::atomic<double> lead_{0};
  // The time given to each time tag that is still to come.
  mutable std::map<uint64_t, double> promised_;
  mutable std::mutex promisedMutex_;
};

}  // namespace nodesc
