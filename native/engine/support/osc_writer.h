#pragma once

#include <string_view>

#include "engine/support/big_endian.h"

namespace nodesc {

// A message is described once, by a function that adds its arguments, and that function runs twice: against an
// OscMeasure to find the size, then against an OscWriter. So a message of any size is written in place.

constexpr size_t paddedStringSize(size_t length) noexcept { return (length + 4) & ~size_t{3}; }

class OscMeasure {
 public:
  void add(int32_t) noexcept { grow(4); }
  void add(float) noexcept { grow(4); }
  void add(double) noexcept { grow(8); }
  void add(std::string_view text) noexcept { grow(paddedStringSize(text.size())); }
  void addBlob(std::string_view bytes) noexcept { grow(4 + ((bytes.size() + 3) & ~size_t{3})); }

  size_t tagBytes() const noexcept { return paddedStringSize(1 + count_); }
  size_t size(std::string_view address) const noexcept {
    return paddedStringSize(address.size()) + tagBytes() + bytes_;
  }

 private:
  void grow(size_t bytes) noexcept {
    ++count_;
    bytes_ += bytes;
  }

  size_t count_ = 0;
  size_t bytes_ = 0;
};

class OscWriter {
 public:
  OscWriter(char* destination, std::string_view address, const OscMeasure& measure) noexcept : at_(destination) {
    put(address, paddedStringSize(address.size()));
    tag_ = at_ + 1;
    put(",", measure.tagBytes());
  }

  void add(int32_t value) noexcept {
    *tag_++ = 'i';
    putWord(value);
  }
  void add(float value) noexcept {
    *tag_++ = 'f';
    putWord(bitCast<int32_t>(value));
  }
  void add(double value) noexcept {
    *tag_++ = 'd';
    putWord(static_cast<int32_t>(bitCast<uint64_t>(value) >> 32));
    putWord(static_cast<int32_t>(bitCast<uint64_t>(value)));
  }
  void add(std::string_view text) noexcept {
    *tag_++ = 's';
    put(text, paddedStringSize(text.size()));
  }
  void addBlob(std::string_view bytes) noexcept {
    *tag_++ = 'b';
    putWord(static_cast<int32_t>(bytes.size()));
    put(bytes, (bytes.size() + 3) & ~size_t{3});
  }

 private:
  void putWord(int32_t value) noexcept {
    storeInt32(at_, value);
    at_ += 4;
  }
  void put(std::string_view bytes, size_t paddedSize) noexcept {
    bytes.copy(at_, bytes.size());
    std::memset(at_ + bytes.size(), 0, paddedSize - bytes.size());
    at_ += paddedSize;
  }

  char* at_;
  char* tag_;
};

// The describing function for a fixed list of arguments.
template <typename... Arguments>
auto oscArguments(Arguments... arguments) noexcept {
  return [=]([[maybe_unused]] auto& out) { (out.add(arguments), ...); };
}

// Writes the message where `reserve(size)` says, unless that gives null. Returns its size, or 0.
template <typename Describe, typename Reserve>
size_t writeOsc(std::string_view address, const Describe& describe, const Reserve& reserve) {
  OscMeasure measure;
  describe(measure);
  const size_t size = measure.size(address);
  char* destination = reserve(size);
  if (!destination) return 0;
  OscWriter writer(destination, address, measure);
  describe(writer);
  return size;
}

}  // namespace nodesc
