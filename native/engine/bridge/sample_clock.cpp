#include "engine/bridge/sample_clock.h"

#include <time.h>

#include <algorithm>
#include <cmath>

namespace nodesc {
namespace {

constexpr double kTagUnitsPerSecond = 4294967296.0;
constexpr uint64_t kSecondsFrom1900To1970 = 2208988800;
constexpr double kLatestFrame = 4e18;
constexpr double kJumpSeconds = 0.05;
constexpr double kSmoothing = 0.01;
constexpr size_t kMaxPromises = 100000;

double toSeconds(Clock::time_point time) noexcept {
  return std::chrono::duration<double>(time.time_since_epoch()).count();
}

uint64_t wallTimeTag() noexcept {
  timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  const auto fraction = static_cast<uint64_t>(static_cast<double>(now.tv_nsec) * 1e-9 * kTagUnitsPerSecond);
  return ((static_cast<uint64_t>(now.tv_sec) + kSecondsFrom1900To1970) << 32) + fraction;
}

}  // namespace

void SampleClock::start(int sampleRate, int blockSize, bool offline) noexcept {
  sampleRate_ = sampleRate;
  blockSize_ = blockSize;
  offline_ = offline;
  lead_ = -toSeconds(Clock::now());
}

void SampleClock::observe(Clock::time_point now) noexcept {
  const double lead = lead_.load(std::memory_order_relaxed);
  const double error = seconds() - toSeconds(now) - lead;
  const bool jump = frames() == 0 || std::abs(error) > kJumpSeconds;
  lead_.store(lead + error * (jump ? 1 : kSmoothing), std::memory_order_relaxed);
}

Moment SampleClock::atSeconds(double seconds) const noexcept {
  const double position = seconds * sampleRate_ + 0.5;
  if (!(position >= 0)) return {-1, position < 0 ? seconds : 0, 0, 0};
  const double whole = std::floor(std::min(position, kLatestFrame));
  const auto frame = static_cast<int64_t>(whole);
  const auto fraction = static_cast<float>(std::min(position - whole, 1.0));
  return {frame / blockSize_, seconds, static_cast<int>(frame % blockSize_), fraction};
}

Moment SampleClock::atTimeTag(uint64_t timeTag) const {
  if (offline_) return atScoreTime(static_cast<int64_t>(std::min<uint64_t>(timeTag, INT64_MAX)));
  // A signed difference stays right when NTP seconds wrap in 2036.
  const double ahead = static_cast<double>(static_cast<int64_t>(timeTag - wallTimeTag())) / kTagUnitsPerSecond;
  Moment moment =
      atSeconds(keepOrder(timeTag, toSeconds(Clock::now()) + lead_.load(std::memory_order_relaxed) + ahead));
  moment.isWallClock = true;
  return moment;
}

// The estimate wavers, yet clients rely on equal tags running together and in order, and later ones no earlier.
// A neighbour that disagrees by far dates from before a jump of the wall clock, and is ignored.
double SampleClock::keepOrder(uint64_t timeTag, double estimate) const {
  const std::lock_guard lock(promisedMutex_);
  while (!promised_.empty() && (promised_.begin()->second < seconds() || promised_.size() > kMaxPromises)) {
    promised_.erase(promised_.begin());
  }
  const auto near = [estimate](double other) { return std::abs(other - estimate) < kJumpSeconds; };
  const auto later = promised_.lower_bound(timeTag);
  double time = estimate;
  if (later != promised_.begin() && near(std::prev(later)->second)) time = std::max(time, std::prev(later)->second);
  if (later != promised_.end() && near(later->second))
    time = later->first == timeTag ? later->second : std::min(time, later->second);
  promised_.insert_or_assign(later, timeTag, time);
  return time;
}

// The stock renderer steps by a truncated whole number of tag units a block, and rounds in single precision.
// Both show in the samples, so both are kept.
Moment SampleClock::atScoreTime(int64_t timeTag) const noexcept {
  const double framesPerUnit = sampleRate_ * (1 / kTagUnitsPerSecond);
  const auto unitsPerBlock = static_cast<int64_t>(blockSize_ / framesPerUnit);
  const int64_t block = (timeTag - 1) / unitsPerBlock;
  const auto position = static_cast<float>(static_cast<float>(timeTag - block * unitsPerBlock) * framesPerUnit + 0.5);
  const float whole = std::floor(position);
  const double seconds = static_cast<double>(timeTag) / kTagUnitsPerSecond;
  return {block, seconds, std::min(static_cast<int>(whole), blockSize_ - 1), position - whole};
}

}  // namespace nodesc
