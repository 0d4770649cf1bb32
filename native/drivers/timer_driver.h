#pragma once

#include <thread>

#include "channel_buffers.h"
#include "driver.h"
#include "period_waiter.h"
#include "processor_switch.h"

namespace nodesc {

// The null driver, which also stands in for a lost device: silence in, nothing out, paced by the monotonic clock.
class TimerDriver final : public Driver {
 public:
  explicit TimerDriver(const DriverConfig& config);
  ~TimerDriver() override;

  DriverInfo info() const override { return info_; }
  void start(Processor& processor) override;

 private:
  void run();

  DriverInfo info_;
  const int priority_;
  ChannelBuffers inputs_;
  ChannelBuffers outputs_;
  ProcessorSwitch processorSwitch_;
  PeriodWaiter waiter_;
  std::thread thread_;
};

}  // namespace nodesc
