#pragma once

#include <cstdint>

namespace nodesc {

// Sets the calling thread's floating-point mode as stock scsynth does, so that samples match it: flush-to-zero on
// x86 and 32-bit ARM, and nothing on 64-bit ARM. Never call it on a thread that runs JavaScript.
inline void flushDenormalsToZero() noexcept {
#if defined(__x86_64__)
  constexpr uint32_t kFlushResultsAndInputs = 0x8040;
  __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | kFlushResultsAndInputs);
#elif defined(__arm__)
  constexpr uint32_t kFlushAndDefaultNan = 0x03000000;
  __builtin_arm_set_fpscr(__builtin_arm_get_fpscr() | kFlushAndDefaultNan);
#endif
}

}  // namespace nodesc
