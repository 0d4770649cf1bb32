#include "period_waiter.h"

#include <algorithm>

namespace nodesc {
namespace {

timespec timeUntil(Clock::time_point limit, Clock::time_point now) {
  const int64_t nanoseconds = std::max<int64_t>(std::chrono::nanoseconds(limit - now).count(), 0);
  timespec time{};
  time.tv_sec = nanoseconds / 1'000'000'000;
  time.tv_nsec = nanoseconds % 1'000'000'000;
  return time;
}

}  // namespace

// The margin absorbs a command that overruns its deadline, and makes the thread sleep even under a flood of commands.
PeriodWaiter::PeriodWaiter(ProcessorSwitch& processorSwitch, Clock::duration period, int deviceDescriptors)
    : processorSwitch_(processorSwitch), margin_(period / 8), descriptors_(kOwnDescriptors + deviceDescriptors) {}

PeriodWaiter::Result PeriodWaiter::wait(Clock::time_point due, Clock::time_point limit, int count) {
  pollfd& stop = descriptors_[0];
  pollfd& commands = descriptors_[1];
  const auto commandDeadline = due - margin_;
  // A thread that has mostly slept has no need of the margin, and a lone request should not wait it out.
  Clock::duration busy{};
  const auto takesCommands = [&](Clock::time_point now) {
    return now < commandDeadline || (now < due && busy < margin_ / 4);
  };
  for (;;) {
    const auto now = Clock::now();
    stop = {stop_.descriptor(), POLLIN, 0};
    commands = {takesCommands(now) ? processorSwitch_.commandDescriptor() : -1, POLLIN, 0};
    const timespec timeout = timeUntil(limit, now);
    const int ready = ppoll(descriptors_.data(), kOwnDescriptors + count, &timeout, nullptr);
    if (ready == 0) return Result::kTime;
    if (ready < 0) {
      if (Clock::now() >= limit) return Result::kTime;
      continue;
    }
    if (stop.revents != 0) return Result::kStop;
    if (commands.revents == 0 || ready > 1) return Result::kDevice;
    if (const auto began = Clock::now(); takesCommands(began)) {
      processorSwitch_.runCommands(commandDeadline);
      busy += Clock::now() - began;
    }
  }
}

}  // namespace nodesc
