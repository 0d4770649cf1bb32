#pragma once

#include <alsa/asoundlib.h>

#include <array>
#include <cstddef>
#include <cstdint>

namespace nodesc {

// Converts one channel between floats and a device's samples, which lie `stride` bytes apart.
struct SampleFormat {
  snd_pcm_format_t id;
  size_t bytes;
  void (*encode)(const float* from, uint8_t* to, size_t stride, int frames);
  void (*decode)(const uint8_t* from, size_t stride, float* to, int frames);
};

// Best first. In each of them, zero bytes are silence. IEC958 subframes still need an Iec958Framer.
extern const std::array<SampleFormat, 6> kSampleFormats;

}  // namespace nodesc
