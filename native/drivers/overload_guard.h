#pragma once

#include <sched.h>

#include "driver.h"
#include "run_time_guard.h"

namespace nodesc {

// A real-time thread that never sleeps starves everything else on its core, including the JavaScript that could
// lighten its load. This takes the priority away from the calling thread for as long as it cannot keep up.
class OverloadGuard {
 public:
  // Returns the time.
  Clock::time_point beginWork();
  void noteWork(Clock::time_point began, Clock::time_point ended);
  void forgetThread();

 private:
  void demote();
  void promote();

  RunTimeGuard runTime_;
  Clock::time_point nextLimitCheck_;
  Clock::time_point windowStart_ = Clock::now();
  Clock::duration busy_{};
  bool demoted_ = false;
  Clock::time_point demotedAt_;
  int policy_ = SCHED_OTHER;
  sched_param parameters_{};
};

}  // namespace nodesc
