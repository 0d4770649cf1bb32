#include "timer_driver.h"

#include <algorithm>

#include "threads.h"

namespace nodesc {
namespace {

// A shorter delay is made up for. After a longer one, racing through the backlog would only bunch events together.
constexpr Clock::duration kLongestCatchUp = std::chrono::milliseconds(100);

}  // namespace

TimerDriver::TimerDriver(const DriverConfig& config)
    : info_{"null", "", config.sampleRate, config.periodSize, false},
      priority_(config.priority),
      inputs_(config.inputs, config.periodSize),
      outputs_(config.outputs, config.periodSize),
      processorSwitch_(config.outputs),
      waiter_(processorSwitch_, durationOfFrames(config.periodSize, config.sampleRate), 0) {}

TimerDriver::~TimerDriver() {
  waiter_.stop();
  if (thread_.joinable()) thread_.join();
}

void TimerDriver::start(Processor& processor) {
  processorSwitch_.open(processor);
  thread_ = startDriverThread("scsynth-audio", [this] { run(); });
  info_.realtimePriority = requestRealtime(thread_.native_handle(), priority_);
}

void TimerDriver::run() {
  const auto tolerance = std::max(kLongestCatchUp, durationOfFrames(2 * info_.periodSize, info_.sampleRate));
  auto origin = Clock::now();
  int64_t frames = 0;
  for (;;) {
    processorSwitch_.process(inputs_.rows(), outputs_.rows(), info_.periodSize);
    frames += info_.periodSize;
    const auto due = origin + durationOfFrames(frames, info_.sampleRate);
    if (waiter_.wait(due, due, 0) == PeriodWaiter::Result::kStop) return;
    if (const auto now = Clock::now(); now - due > tolerance) {
      processorSwitch_.noteXrun();
      origin = now;
      frames = 0;
    }
  }
}

}  // namespace nodesc
