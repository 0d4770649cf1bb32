#pragma once

#include <poll.h>

#include <cstdint>
#include <vector>

#include "processor_switch.h"
#include "stop_signal.h"

namespace nodesc {

// Exact for any length of run: whole seconds and the rest are scaled apart.
inline Clock::duration durationOfFrames(int64_t frames, int sampleRate) {
  return std::chrono::seconds(frames / sampleRate) +
         std::chrono::nanoseconds(frames % sampleRate * 1'000'000'000 / sampleRate);
}

// Sleeps between periods on an audio thread of our own, and runs commands as they arrive.
class PeriodWaiter {
 public:
  enum class Result { kTime, kDevice, kStop };

  PeriodWaiter(ProcessorSwitch& processorSwitch, Clock::duration period, int deviceDescriptors);

  // Room for the device's descriptors, to fill before wait() and to examine after it.
  pollfd* deviceDescriptors() { return descriptors_.data() + kOwnDescriptors; }

  // Waits for `limit`, or for an event on the first `count` device descriptors. The next period is expected at `due`,
  // and in a flood the commands that come just before it are left for that period to run.
  Result wait(Clock::time_point due, Clock::time_point limit, int count);

  // From any thread: this wait and all later ones end with kStop.
  void stop() { stop_.raise(); }

 private:
  static constexpr int kOwnDescriptors = 2;

  ProcessorSwitch& processorSwitch_;
  const Clock::duration margin_;
  StopSignal stop_;
  std::vector<pollfd> descriptors_;
};

}  // namespace nodesc
