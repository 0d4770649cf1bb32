#pragma once

#include <cstdint>
#include <cstdlib>
#include <memory>
#include <utility>

#include "engine/support/handoff.h"

namespace nodesc {

// Asks for huge pages for new memory that is about to be written whole: page faults cost more than the copy.
void expectFilling(void* memory, size_t bytes) noexcept;

// The samples of a buffer, while no buffer owns them.
class SampleMemory : public Disposable {
 public:
  static constexpr int64_t kMaxSamples = int64_t{1} << 29;

  // Takes ownership of memory from malloc's family, as the engine and its plugins allocate it.
  explicit SampleMemory(float* samples) : samples_(samples) {}
  ~SampleMemory() override { std::free(samples_); }

  // Not cleared: the caller writes every sample, so that the audio thread meets no page fault. Throws Failure.
  static std::unique_ptr<SampleMemory> allocate(int64_t frames, int64_t channels);

  float* samples() const noexcept { return samples_; }
  float* release() noexcept { return std::exchange(samples_, nullptr); }

 private:
  float* samples_;
};

}  // namespace nodesc
