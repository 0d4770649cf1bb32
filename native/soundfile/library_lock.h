#pragma once

#include <mutex>

namespace nodesc {

// libsndfile keeps the reason for a failed open in a global, which every open clears.
inline std::unique_lock<std::mutex> lockForOpening() {
  static std::mutex mutex;
  return std::unique_lock(mutex);
}

}  // namespace nodesc
