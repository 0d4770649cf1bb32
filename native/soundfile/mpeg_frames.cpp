#include "soundfile/mpeg_frames.h"

#include <unistd.h>

#include <algorithm>
#include <vector>

namespace nodesc {
namespace {

using Bytes = std::vector<uint8_t>;

constexpr size_t kMaxSearchedBytes = 1 << 20;
constexpr int kMaxTags = 16;
// Other data often holds what looks like one header, and now and then two.
constexpr int kFramesToBeSure = 4;
// No frame is longer than 2,881 bytes.
constexpr size_t kChunkBytes = 1 << 15, kMaxRunBytes = kFramesToBeSure * 2881;
constexpr size_t kHeaderBytes = 4, kTagHeaderBytes = 10;

Bytes readAt(int descriptor, int64_t offset, size_t size) {
  Bytes bytes(size);
  bytes.resize(static_cast<size_t>(std::max<ssize_t>(0, pread64(descriptor, bytes.data(), size, offset))));
  return bytes;
}

// The size of the ID3v2 tag at this byte, or 0.
int64_t tagSize(int descriptor, int64_t offset) {
  const Bytes head = readAt(descriptor, offset, kTagHeaderBytes);
  if (head.size() < kTagHeaderBytes || head[0] != 'I' || head[1] != 'D' || head[2] != '3') return 0;
  int64_t size = 0;
  for (size_t i = 6; i < kTagHeaderBytes; ++i) size = size << 7 | (head[i] & 0x7f);
  return size + int64_t{kTagHeaderBytes};
}

// The size of the frame of layer II or III that has this header, or 0.
size_t frameSize(const uint8_t* header) {
  static constexpr int kKilobits[3][16] = {{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
                                           {0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},
                                           {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}};
  static constexpr int kRates[4] = {44100, 48000, 32000, 0};
  // By the two bits of the version: MPEG-2.5, none, MPEG-2 and MPEG-1.
  static constexpr int kRateDivisors[4] = {4, 0, 2, 1};
  const int divisor = kRateDivisors[header[1] >> 3 & 3], layer = 4 - (header[1] >> 1 & 3);
  if (header[0] != 0xff || header[1] < 0xe0 || divisor == 0 || (layer != 2 && layer != 3)) return 0;
  const int kilobits = kKilobits[divisor == 1 ? 3 - layer : 2][header[2] >> 4];
  const int rate = kRates[header[2] >> 2 & 3] / divisor;
  if (kilobits == 0 || rate == 0) return 0;
  const int samples = layer == 3 && divisor > 1 ? 576 : 1152, padding = header[2] >> 1 & 1;
  return static_cast<size_t>(samples / 8 * kilobits * 1000 / rate + padding);
}

// The version, the layer, the sample rate and whether it is mono: what stays the same through a file.
int kindOf(const uint8_t* header) { return (header[1] & 0x1e) << 8 | (header[2] & 0x0c) | (header[3] >= 0xc0); }

bool startsRun(const Bytes& bytes, size_t start) {
  size_t at = start;
  for (int count = 0; count < kFramesToBeSure; ++count) {
    // A very short file has no more.
    if (at + kHeaderBytes > bytes.size()) return count >= 2 && bytes.size() < kMaxSearchedBytes;
    const size_t size = frameSize(&bytes[at]);
    if (size == 0 || kindOf(&bytes[at]) != kindOf(&bytes[start])) return false;
    at += size;
  }
  return true;
}

std::optional<int64_t> searchFrom(int descriptor, int64_t offset) {
  const Bytes bytes = readAt(descriptor, offset, kMaxSearchedBytes);
  for (size_t at = 0; at < bytes.size(); ++at) {
    if (startsRun(bytes, at)) return offset + static_cast<int64_t>(at);
  }
  return {};
}

// The byte after the frames that follow one another from this one on.
int64_t endOfRun(int descriptor, int64_t offset) {
  for (std::optional<int> kind;;) {
    const Bytes bytes = readAt(descriptor, offset, kChunkBytes);
    size_t at = 0;
    while (at + kHeaderBytes <= bytes.size()) {
      const size_t size = frameSize(&bytes[at]);
      if (!kind) kind = kindOf(&bytes[at]);
      if (size == 0 || kindOf(&bytes[at]) != kind) return offset + static_cast<int64_t>(at);
      at += size;
    }
    if (at == 0) return offset;
    offset += static_cast<int64_t>(at);
  }
}

std::optional<int64_t> findNextRun(int descriptor, int64_t offset) {
  for (;; offset += int64_t{kChunkBytes}) {
    const Bytes bytes = readAt(descriptor, offset, kChunkBytes + kMaxRunBytes);
    if (bytes.empty()) return {};
    for (size_t at = 0; at < std::min(bytes.size(), kChunkBytes); ++at) {
      if (startsRun(bytes, at)) return offset + static_cast<int64_t>(at);
    }
  }
}

}  // namespace

std::vector<ByteRange> findMpegGaps(int descriptor, int64_t start) {
  std::vector<ByteRange> gaps;
  for (;;) {
    const int64_t end = endOfRun(descriptor, start);
    // It would not advance if the file had changed meanwhile.
    const auto next = end > start ? findNextRun(descriptor, end) : std::nullopt;
    if (!next) return gaps;
    if (*next > end) gaps.push_back({end, *next});
    start = *next;
  }
}

bool startsWithId3Tag(int descriptor) { return tagSize(descriptor, 0) > 0; }

std::optional<int64_t> findMpegStart(int descriptor) {
  int64_t afterTags = 0;
  for (int count = 0; count < kMaxTags; ++count) afterTags += tagSize(descriptor, afterTags);
  const auto start = searchFrom(descriptor, afterTags);
  // A tag may claim to be longer than the file.
  return start || afterTags == 0 ? start : searchFrom(descriptor, 0);
}

}  // namespace nodesc
