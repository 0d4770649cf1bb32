// Copies between one array for each channel and interleaved frames.
#pragma once

#include <cstddef>
#include <vector>

namespace nodesc {

// Arrays of equal length, one for each channel.
struct Channels {
  std::vector<float*> samples;
  size_t frames = 0;
};

void interleave(const Channels& source, float* destination) noexcept;
void deinterleave(const float* source, const Channels& destination) noexcept;

}  // namespace nodesc
