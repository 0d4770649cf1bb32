#pragma once

#include <memory>

#include "engine/support/sample_memory.h"

struct scfft;

namespace nodesc {

class JobQueue;

// FFT and IFFT keep writing to the memory that their buffer had when they started. So the samples of a buffer that
// is freed or replaced stay allocated until the last transform that points at them has gone.
class FftPins {
 public:
  explicit FftPins(JobQueue& jobs) : jobs_(jobs), pins_(new Pin[kCapacity]) {}

  bool full() const noexcept { return count_ == kCapacity; }
  void pin(const scfft* fft, const float* input, const float* output) noexcept {
    pins_[count_++] = {fft, input, output};
  }
  void unpin(const scfft* fft) noexcept;
  // Takes ownership.
  void retire(SampleMemory* memory) noexcept;
  void releaseAll() noexcept;

 private:
  static constexpr size_t kCapacity = 16384;
  struct Pin {
    const scfft* fft;
    const float *input, *output;
  };

  void retryHeld() noexcept;

  JobQueue& jobs_;
  const std::unique_ptr<Pin[]> pins_;
  size_t count_ = 0;
  Disposable* held_ = nullptr;
};

}  // namespace nodesc
