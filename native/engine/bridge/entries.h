#pragma once

#include <string_view>

#include "engine/support/big_endian.h"

namespace nodesc {

// The batch format, which lib/server/protocol/transport.ts describes.
struct Entry {
  static constexpr size_t kHeaderBytes = 8;
  static constexpr size_t kMaxBytes = 8 << 20;
  static constexpr size_t kBundleHeaderBytes = 16;
  // The tag of the commands that the methods of a node object send, as opposed to raw ones.
  static constexpr int32_t kNodeMethodTag = -1;

  int32_t tag = 0;
  std::string_view payload;

  // Takes the first entry off a batch. False at its end, or if what is left is no whole entry.
  bool takeFrom(std::string_view& batch) noexcept {
    if (batch.size() < kHeaderBytes) return false;
    const auto size = static_cast<uint32_t>(loadInt32(batch.data()));
    if (size > batch.size() - kHeaderBytes || size > kMaxBytes) return false;
    tag = loadInt32(batch.data() + 4);
    payload = batch.substr(kHeaderBytes, size);
    batch.remove_prefix(kHeaderBytes + size);
    return true;
  }
};

inline bool startsWithMark(std::string_view payload, const char (&mark)[8]) noexcept {
  return payload.size() >= Entry::kBundleHeaderBytes && std::memcmp(payload.data(), mark, sizeof mark) == 0;
}

inline bool isImmediate(uint64_t timeTag) noexcept { return timeTag <= 1; }

}  // namespace nodesc
