#include "engine/graph/fft_pins.h"

#include <algorithm>

#include "engine/worker/job_queue.h"

namespace nodesc {

void FftPins::unpin(const scfft* fft) noexcept {
  Pin* end = pins_.get() + count_;
  Pin* found = std::find_if(pins_.get(), end, [fft](const Pin& pin) { return pin.fft == fft; });
  if (found == end) return;
  *found = pins_[--count_];
  retryHeld();
}

void FftPins::retire(SampleMemory* memory) noexcept {
  const auto pointsAtIt = [samples = memory->samples()](const Pin& pin) {
    return pin.input == samples || pin.output == samples;
  };
  if (std::none_of(pins_.get(), pins_.get() + count_, pointsAtIt)) return jobs_.dispose(memory);
  memory->nextDisposable = std::exchange(held_, memory);
}

void FftPins::releaseAll() noexcept {
  count_ = 0;
  retryHeld();
}

void FftPins::retryHeld() noexcept {
  for (Disposable* memory = std::exchange(held_, nullptr); memory;) {
    retire(static_cast<SampleMemory*>(std::exchange(memory, memory->nextDisposable)));
  }
}

}  // namespace nodesc
