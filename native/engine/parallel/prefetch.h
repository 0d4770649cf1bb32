#pragma once

#include <cstddef>

namespace nodesc {

// Between two cores a cache line can take 200 ns, a fifth of a simple synth's block. These start it on its way early.
inline void prefetchToRead(const void* start, size_t bytes) noexcept {
  for (size_t at = 0; at < bytes; at += 64) __builtin_prefetch(static_cast<const char*>(start) + at);
}

inline void prefetchToWrite(const void* start, size_t bytes) noexcept {
  for (size_t at = 0; at < bytes; at += 64) {
#if defined(__x86_64__)
    // The compiler would not use this instruction unless told to build for newer processors only. Old ones ignore it.
    asm("prefetchw %0" : : "m"(static_cast<const char*>(start)[at]));
#else
    __builtin_prefetch(static_cast<const char*>(start) + at, 1);
#endif
  }
}

}  // namespace nodesc
