#include "engine/support/interleave.h"

#include <algorithm>

namespace nodesc {
namespace {

// Small enough that each pass over one channel finds the interleaved frames still in the cache.
constexpr size_t kTileFrames = 1024;

template <typename Sample, typename Copy>
void forEachSample(const Channels& channels, Sample* interleaved, const Copy& copy) {
  const size_t count = channels.samples.size();
  if (count == 2) {
    // The constant stride lets the compiler use vector instructions for the commonest case.
    float *left = channels.samples[0], *right = channels.samples[1];
    for (size_t frame = 0; frame < channels.frames; ++frame) {
      copy(left[frame], interleaved[2 * frame]);
      copy(right[frame], interleaved[2 * frame + 1]);
    }
    return;
  }
  for (size_t start = 0; start < channels.frames; start += kTileFrames) {
    const size_t end = std::min(start + kTileFrames, channels.frames);
    for (size_t channel = 0; channel < count; ++channel) {
      float* planar = channels.samples[channel];
      for (size_t frame = start; frame < end; ++frame) copy(planar[frame], interleaved[frame * count + channel]);
    }
  }
}

}  // namespace

void interleave(const Channels& source, float* destination) noexcept {
  if (source.samples.size() == 1) {
    std::copy_n(source.samples[0], source.frames, destination);
  } else {
    forEachSample(source, destination, [](float planar, float& interleaved) { interleaved = planar; });
  }
}

void deinterleave(const float* source, const Channels& destination) noexcept {
  if (destination.samples.size() == 1) {
    std::copy_n(source, destination.frames, destination.samples[0]);
  } else {
    forEachSample(destination, source, [](float& planar, float interleaved) { planar = interleaved; });
  }
}

}  // namespace nodesc
