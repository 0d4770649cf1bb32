#pragma once

#include <cstdint>
#include <deque>

#include "../driver.h"

namespace nodesc {

// What an audio thread has done since it started.
struct Progress {
  Clock::duration played{};
  Clock::duration busy{};  // in the engine
  int64_t breaks = 0;      // xruns while the engine was keeping up
};

// Judges from that whether a queue is long enough for its device. An engine with too much to do is no fault of the
// queue.
class QueueHealth {
 public:
  explicit QueueHealth(Clock::duration period);

  // To be called many times a second.
  void observe(const Progress& progress);

  // It has broken several times within seconds, or it fails.
  bool isUnsteady() const;
  // For seconds on end it has broken again and again, or played much less than the time that passed.
  bool fails() const;
  // The share of real time that was played, in the last second or so.
  int percentPlayed() const { return percentPlayed_; }
  int64_t breaks() const { return last_.breaks; }

 private:
  void judgeWindow();

  const Clock::duration window_;
  Clock::time_point observedAt_ = Clock::now();
  Clock::duration watched_{}, windowStart_{};
  Progress last_, atWindowStart_;
  std::deque<Clock::duration> recentBreaks_;
  int badWindows_ = 0;
  int percentPlayed_ = 100;
};

}  // namespace nodesc
