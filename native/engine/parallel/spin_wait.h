#pragma once

#include <sched.h>
#include <time.h>

#include "drivers/driver.h"

namespace nodesc {

inline void relaxProcessor() noexcept {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#else
  asm volatile("yield");
#endif
}

// Waits for another thread that is at work. That is nearly always a matter of microseconds. If it is not, the other may
// need this very core, or be stuck, and then spinning would look like an endless loop to the watchdog.
template <typename IsOver>
Clock::duration spinUntil(const IsOver& isOver) noexcept {
  constexpr auto kSpin = std::chrono::microseconds(20), kYield = std::chrono::microseconds(1000);
  constexpr timespec kNap{0, 50000};
  const Clock::time_point start = Clock::now();
  for (Clock::duration waited{}; !isOver(); waited = Clock::now() - start) {
    if (waited < kSpin) {
      relaxProcessor();
    } else if (waited < kYield) {
      sched_yield();
    } else {
      nanosleep(&kNap, nullptr);
    }
  }
  return Clock::now() - start;
}

}  // namespace nodesc
