#include "iec958_framer.h"

#include <cstring>
#include <utility>

namespace nodesc {
namespace {

// The preambles, as ALSA's drivers expect them.
constexpr uint32_t kBlockStart = 0x8, kFirstChannel = 0x2, kOtherChannel = 0x4;
constexpr uint32_t kSampleBits = 0x0ffffff0;
constexpr int kStatusBit = 30, kParityBit = 31;

constexpr uint8_t kConsumerPcm = 0x04, kOriginalFromCoder = 0x82, kRateUnknown = 1, k24BitWords = 0x0b;
constexpr std::pair<int, uint8_t> kRateCodes[] = {{44100, 0}, {48000, 2},  {32000, 3},   {22050, 4},  {24000, 6},
                                                  {88200, 8}, {96000, 10}, {176400, 12}, {192000, 14}};

uint8_t codeOfRate(int sampleRate) {
  for (const auto& [rate, code] : kRateCodes) {
    if (rate == sampleRate) return code;
  }
  return kRateUnknown;
}

}  // namespace

Iec958Framer::Iec958Framer(int sampleRate)
    : status_{kConsumerPcm, kOriginalFromCoder, 0, codeOfRate(sampleRate), k24BitWords} {}

void Iec958Framer::wrap(uint8_t* subframes, size_t stride, int channel, int frames) const {
  for (int frame = 0; frame < frames; ++frame, subframes += stride) {
    const int position = (position_ + frame) % kBlockFrames;
    uint32_t bits = 0;
    std::memcpy(&bits, subframes, sizeof bits);
    bits &= kSampleBits;
    bits |= static_cast<uint32_t>(status_[position / 8] >> position % 8 & 1) << kStatusBit;
    bits |= static_cast<uint32_t>(__builtin_parity(bits)) << kParityBit;
    bits |= channel > 0 ? kOtherChannel : position == 0 ? kBlockStart : kFirstChannel;
    std::memcpy(subframes, &bits, sizeof bits);
  }
}

}  // namespace nodesc
