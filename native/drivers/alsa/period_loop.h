#pragma once

#include <atomic>
#include <thread>

#include "../channel_buffers.h"
#include "../period_waiter.h"
#include "duplex.h"
#include "latency_gauge.h"
#include "queue_health.h"

namespace nodesc {

// The audio thread of an ALSA device, for one setting of its sizes. It runs from construction to destruction.
class PeriodLoop {
 public:
  PeriodLoop(const DriverConfig& config, Duplex& duplex, ProcessorSwitch& processorSwitch);
  ~PeriodLoop();

  bool hasRealtimePriority() const { return realtime_; }
  // ALSA's code, once the loop has ended for an error that a restart cannot mend. Else not below zero.
  int error() const { return error_; }
  Progress progress() const { return {durationOf(frames_), Clock::duration(busy_), breaks_}; }
  Latency latency() const { return gauge_.latency(); }

 private:
  Clock::duration durationOf(int64_t frames) const { return durationOfFrames(frames, info_.sampleRate); }
  // These return zero to go on.
  int playUntilError();
  int playPeriod();
  int awaitPeriod(Pcm& pcm);
  int poll(Pcm& pcm, Clock::time_point due);
  int nap(Clock::time_point due, Clock::time_point until);
  int limitBurst();
  void run();
  void render();

  Duplex& duplex_;
  ProcessorSwitch& processorSwitch_;
  const DriverInfo info_;
  const Clock::duration period_;
  const Clock::duration burst_;
  ChannelBuffers inputs_;
  ChannelBuffers outputs_;
  PeriodWaiter waiter_;
  LatencyGauge gauge_;
  Clock::time_point periodBegan_;
  Clock::time_point burstBegan_;
  int64_t burstFrames_ = 0;   // rendered since the device last made us wait
  Clock::duration behind_{};  // how much longer the engine has lately taken than its sound lasts
  std::atomic<int64_t> frames_{0}, busy_{0}, breaks_{0};
  std::atomic<int> error_{0};
  bool realtime_ = false;
  std::thread thread_;
};

}  // namespace nodesc
