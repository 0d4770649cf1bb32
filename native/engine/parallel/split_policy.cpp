#include "engine/parallel/split_policy.h"

#include <algorithm>
#include <utility>

#include "engine/parallel/running_render.h"

namespace nodesc {
namespace {

// Below this, handing a block over costs as much as it saves.
constexpr double kMinBlockSeconds = 30e-6;
// Live there is no gain in finishing early, so the other cores are left alone while one has ample time.
constexpr double kMinLiveLoad = 0.25;
constexpr double kStopShare = 0.6;
// Slow enough to span the blocks between the frames of an FFT.
constexpr double kCostDecay = 63.0 / 64;
// A synth takes somewhat longer in parts than whole, which the helpers' time does not show.
constexpr double kOverhead = 0.15;
// The first lets a trial run for some blocks. The second rides out one hiccup of a quiet machine.
constexpr double kFirstCredit = 0.001, kMaxCredit = 0.02;
// A first trial often fails only because JavaScript has the other core for a moment.
constexpr double kFirstPause = 0.015, kMaxPause = 2;

double secondsOf(Clock::duration duration) noexcept { return std::chrono::duration<double>(duration).count(); }

}  // namespace

SplitPolicy::SplitPolicy(const EngineConfig& config, double blockSeconds)
    : always_(config.splitting != Splitting::kWhenFaster),
      blockSeconds_(blockSeconds),
      startAbove_(std::max(kMinBlockSeconds, config.offline() ? 0 : kMinLiveLoad * blockSeconds)),
      isOffline_(config.offline()),
      splits_(always_),
      credit_(kFirstCredit),
      pause_(kFirstPause) {}

void SplitPolicy::noteBlock(const Timing& timing) noexcept {
  if (always_) return;
  const double seconds = secondsOf(timing.block);
  // A helper that lost its core in mid-synth counts that time as its own work, so a stall is taken off twice.
  const double saved = secondsOf(timing.helped - timing.waited - timing.stalled);
  // Live, the longest block is what must fit.
  const double cost = seconds + saved;
  cost_ = isOffline_ ? cost + (cost_ - cost) * kCostDecay : std::max(cost_ * kCostDecay, cost);
  if (splits_) credit_ = std::min(credit_ + saved - kOverhead * seconds, kMaxCredit);
  if (credit_ == kMaxCredit) pause_ = kFirstPause;
  if (credit_ < 0) {
    pauseLeft_ = std::exchange(pause_, std::min(4 * pause_, kMaxPause));
    credit_ = kFirstCredit;
  }
  if (pauseLeft_ > 0) pauseLeft_ -= isOffline_ ? seconds : blockSeconds_;
  const bool hasCore = !isOffline_ || !RunningRender::fillCores();
  splits_ = hasCore && pauseLeft_ <= 0 && cost_ > startAbove_ * (splits_ ? kStopShare : 1);
}

}  // namespace nodesc
