#include "overload_guard.h"

namespace nodesc {
namespace {

constexpr auto kWindow = std::chrono::milliseconds(80);
constexpr int kDemoteAbovePercent = 97;
constexpr int kPromoteBelowPercent = 90;
// On a busy machine, the lack of priority may by now be the only reason why the thread cannot keep up.
constexpr auto kSecondChance = std::chrono::seconds(2);

}  // namespace

Clock::time_point OverloadGuard::beginWork() {
  const auto now = Clock::now();
  if (now >= nextLimitCheck_) {
    nextLimitCheck_ = now + kWindow;
    runTime_.followLimit();
  }
  return now;
}

void OverloadGuard::forgetThread() {
  runTime_.removeTimer();
  nextLimitCheck_ = {};
  demoted_ = false;
}

void OverloadGuard::noteWork(Clock::time_point began, Clock::time_point ended) {
  busy_ += ended - began;
  const auto elapsed = ended - windowStart_;
  if (elapsed < kWindow) return;
  const auto percent = busy_ * 100 / elapsed;
  if (demoted_) {
    if (percent < kPromoteBelowPercent || ended - demotedAt_ > kSecondChance) promote();
  } else if (percent >= kDemoteAbovePercent) {
    demote();
    demotedAt_ = ended;
  }
  windowStart_ = ended;
  busy_ = {};
}

void OverloadGuard::demote() {
  policy_ = sched_getscheduler(0);
  if (sched_getparam(0, &parameters_) != 0 || parameters_.sched_priority == 0) return;
  const sched_param ordinary{};
  // Clearing the reset-on-fork flag would take a privilege.
  demoted_ = sched_setscheduler(0, SCHED_OTHER | (policy_ & SCHED_RESET_ON_FORK), &ordinary) == 0;
}

void OverloadGuard::promote() {
  sched_setscheduler(0, policy_, &parameters_);
  demoted_ = false;
}

}  // namespace nodesc
