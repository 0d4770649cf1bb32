#include "queue_health.h"

#include <algorithm>
#include <utility>

namespace nodesc {
namespace {

// A longer gap between observations means that the process stood still, which is no fault of the device.
constexpr Clock::duration kLongestGap = std::chrono::milliseconds(100);
constexpr auto kBreakMemory = std::chrono::seconds(5);
constexpr int kTooManyBreaks = 4;
constexpr int kCrawlsBelowPercent = 80;
// A sound server that is slow to wake its hardware can spoil two.
constexpr int kFailsAfterWindows = 3;

}  // namespace

QueueHealth::QueueHealth(Clock::duration period)
    : window_(std::max<Clock::duration>(std::chrono::seconds(1), 16 * period)) {}

void QueueHealth::observe(const Progress& progress) {
  const auto now = Clock::now();
  watched_ += std::min(now - std::exchange(observedAt_, now), kLongestGap);
  recentBreaks_.insert(recentBreaks_.end(), std::min<int64_t>(progress.breaks - last_.breaks, kTooManyBreaks),
                       watched_);
  while (!recentBreaks_.empty() && watched_ - recentBreaks_.front() > kBreakMemory) recentBreaks_.pop_front();
  last_ = progress;
  if (watched_ - windowStart_ >= window_) judgeWindow();
}

void QueueHealth::judgeWindow() {
  const auto elapsed = watched_ - std::exchange(windowStart_, watched_);
  const Progress before = std::exchange(atWindowStart_, last_);
  const auto played = last_.played - before.played;
  const auto busy = last_.busy - before.busy;
  const int64_t breaks = last_.breaks - before.breaks;
  percentPlayed_ = static_cast<int>(played * 100 / elapsed);
  // A device that does nothing at all is lost, which is for the keeper to find.
  const bool crawls = percentPlayed_ < kCrawlsBelowPercent && played.count() > 0 && busy < elapsed / 2;
  badWindows_ = crawls || breaks >= kTooManyBreaks ? badWindows_ + 1 : 0;
}

bool QueueHealth::isUnsteady() const { return recentBreaks_.size() >= kTooManyBreaks || fails(); }
bool QueueHealth::fails() const { return badWindows_ >= kFailsAfterWindows; }

}  // namespace nodesc
