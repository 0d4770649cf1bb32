#pragma once

#include "driver.h"

namespace nodesc {

// Keeps an engine up to date with its device's latency, without passing on every flicker.
class LatencyReporter {
 public:
  // What the engine was told at boot.
  explicit LatencyReporter(const DriverInfo& info) : told_(info), announced_(info.latency) {}

  void follow(const DriverInfo& info, Processor& processor);

 private:
  DriverInfo told_;
  Latency announced_;  // with a reason
};

}  // namespace nodesc
