#include "sample_formats.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace nodesc {
namespace {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "Samples are copied as they lie in memory");

void encodeFloat(const float* from, uint8_t* to, size_t stride, int frames) {
  for (int frame = 0; frame < frames; ++frame, to += stride) std::memcpy(to, from + frame, sizeof(float));
}

void decodeFloat(const uint8_t* from, size_t stride, float* to, int frames) {
  for (int frame = 0; frame < frames; ++frame, from += stride) std::memcpy(to + frame, from, sizeof(float));
}

// Clamps even if the user has turned clipping off, since an integer that overflowed would wrap to the other extreme.
template <int kBits, size_t kBytes, int kLowestBit>
void encodeInteger(const float* from, uint8_t* to, size_t stride, int frames) {
  constexpr double kScale = int64_t{1} << (kBits - 1);
  for (int frame = 0; frame < frames; ++frame, to += stride) {
    const double scaled = std::clamp(from[frame] * kScale, -kScale, kScale - 1);
    const auto sample = static_cast<uint32_t>(static_cast<int32_t>(scaled + std::copysign(0.5, scaled))) << kLowestBit;
    std::memcpy(to, &sample, kBytes);
  }
}

// Shifting to the top gives the sign, and discards the spare byte of S24, where devices leave anything.
template <int kBits, size_t kBytes, int kLowestBit>
void decodeInteger(const uint8_t* from, size_t stride, float* to, int frames) {
  for (int frame = 0; frame < frames; ++frame, from += stride) {
    uint32_t bits = 0;
    std::memcpy(&bits, from, kBytes);
    to[frame] = static_cast<float>(static_cast<int32_t>(bits >> kLowestBit << (32 - kBits))) * 0x1p-31f;
  }
}

template <int kBits, size_t kBytes, int kLowestBit = 0>
constexpr SampleFormat integerFormat(snd_pcm_format_t id) {
  return {id, kBytes, encodeInteger<kBits, kBytes, kLowestBit>, decodeInteger<kBits, kBytes, kLowestBit>};
}

}  // namespace

const std::array<SampleFormat, 6> kSampleFormats = {
    SampleFormat{SND_PCM_FORMAT_FLOAT_LE, sizeof(float), encodeFloat, decodeFloat},
    integerFormat<32, 4>(SND_PCM_FORMAT_S32_LE),
    integerFormat<24, 4>(SND_PCM_FORMAT_S24_LE),
    integerFormat<24, 3>(SND_PCM_FORMAT_S24_3LE),
    integerFormat<16, 2>(SND_PCM_FORMAT_S16_LE),
    integerFormat<24, 4, 4>(SND_PCM_FORMAT_IEC958_SUBFRAME_LE),
};

}  // namespace nodesc
