#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace nodesc {

// Some HDMI outputs, such as a Raspberry Pi's, leave it to the program to wrap each sample in an IEC 60958 subframe.
class Iec958Framer {
 public:
  explicit Iec958Framer(int sampleRate);

  // The next frame begins a block.
  void restart() { position_ = 0; }
  // Fills in the bits around the samples of one channel, which lie `stride` bytes apart.
  void wrap(uint8_t* subframes, size_t stride, int channel, int frames) const;
  // Once every channel is wrapped.
  void advance(int frames) { position_ = (position_ + frames) % kBlockFrames; }

 private:
  static constexpr int kBlockFrames = 192;

  std::array<uint8_t, kBlockFrames / 8> status_;  // sent a bit to a frame
  int position_ = 0;
};

}  // namespace nodesc
