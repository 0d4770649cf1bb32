#pragma once

#include <algorithm>
#include <array>
#include <atomic>

#include "../driver.h"

namespace nodesc {

// The latency that a device reports, as the median of several readings, since each depends on when the thread woke.
class LatencyGauge {
 public:
  explicit LatencyGauge(Latency expected) : input_(expected.input), output_(expected.output) {}

  // For the audio thread, once a period. The first readings follow each other, and later ones are spaced.
  bool wantsReading() { return !measured_ || ++periods_ % kSpacing == 0; }
  void add(Latency reading) {
    // A late wake adds to the input what it takes from the output, so their sum is the steadier figure.
    sums_[count_] = reading.input + reading.output;
    outputs_[count_] = reading.output;
    if (++count_ < sums_.size()) return;
    count_ = 0;
    measured_ = true;
    output_ = median(outputs_);
    input_ = median(sums_) - output_;
  }

  // For any thread.
  Latency latency() const { return {input_, output_}; }

 private:
  using Readings = std::array<int, 15>;
  // Odd, so that it meets each of the periods that a sound server takes in one go.
  static constexpr unsigned int kSpacing = 7;

  static int median(Readings& readings) {
    std::sort(readings.begin(), readings.end());
    return readings[readings.size() / 2];
  }

  std::atomic<int> input_, output_;
  Readings sums_{}, outputs_{};
  size_t count_ = 0;
  unsigned int periods_ = 0;
  bool measured_ = false;
};

}  // namespace nodesc
