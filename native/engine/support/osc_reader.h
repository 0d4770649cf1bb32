#pragma once

#include <cstdint>
#include <string_view>

#include "engine/support/big_endian.h"

namespace nodesc {

// Reads one OSC message, safely whatever its bytes. Every take moves on by one argument, so loops end.
class OscReader {
 public:
  // What takeInt() gives in place of a missing or unfit argument: no id, index or count can have this value.
  static constexpr int32_t kNoInt = INT32_MIN;

  explicit OscReader(std::string_view message) noexcept : rest_(message) {
    address_ = nextString();
    body_ = rest_;
    if (rest_.empty()) return;
    tags_ = nextString();
    if (tags_.empty() || tags_.front() != ',') {
      reject();
    } else {
      tags_.remove_prefix(1);
    }
  }

  // Strings from this class are followed by a zero byte.
  std::string_view address() const noexcept { return address_; }
  // The address with no leading slash, which scsynth's commands may do without.
  std::string_view commandName() const noexcept { return address_.substr(address_.substr(0, 1) == "/"); }
  // Type tags and arguments, as the engine's sc_msg_iter takes them.
  std::string_view body() const noexcept { return body_; }
  std::string_view remainingTags() const noexcept { return tags_; }
  bool malformed() const noexcept { return malformed_; }
  bool atEnd() const noexcept { return tags_.empty(); }
  char peek() const noexcept { return atEnd() ? '\0' : tags_.front(); }
  bool atNumber() const noexcept { return std::string_view("ifdhTF").find(peek()) != std::string_view::npos; }

  bool skipIf(char tag) noexcept {
    if (peek() != tag) return false;
    tags_.remove_prefix(1);
    return true;
  }

  int32_t takeInt() noexcept {
    if (skipIf('i')) return advance(4) ? loadInt32(rest_.data() - 4) : kNoInt;
    const double value = takeNumber();
    return !malformed_ && value > INT32_MIN && value <= INT32_MAX ? static_cast<int32_t>(value) : kNoInt;
  }

  // Clients leave optional arguments out, also in front of a completion message.
  int32_t takeIntOr(int32_t fallback) noexcept { return atNumber() ? takeInt() : fallback; }
  std::string_view takeStringOr(std::string_view fallback) noexcept { return peek() == 's' ? takeString() : fallback; }

  float takeFloat() noexcept {
    if (skipIf('f')) return advance(4) ? loadFloat(rest_.data() - 4) : 0;
    return static_cast<float>(takeNumber());
  }

  std::string_view takeString() noexcept { return skipIf('s') ? nextString() : reject(); }

  std::string_view takeBlob() noexcept {
    if (!skipIf('b') || !advance(4)) return reject();
    const auto size = static_cast<uint32_t>(loadInt32(rest_.data() - 4));
    const std::string_view blob = rest_.substr(0, size);
    return blob.size() == size && advance((blob.size() + 3) & ~size_t{3}) ? blob : reject();
  }

 private:
  double takeNumber() noexcept {
    if (skipIf('T')) return 1;
    if (skipIf('F')) return 0;
    if (skipIf('i')) return advance(4) ? loadInt32(rest_.data() - 4) : 0;
    if (skipIf('f')) return advance(4) ? loadFloat(rest_.data() - 4) : 0;
    if (skipIf('d')) return advance(8) ? loadDouble(rest_.data() - 8) : 0;
    if (skipIf('h')) return advance(8) ? static_cast<double>(static_cast<int64_t>(loadUint64(rest_.data() - 8))) : 0;
    reject();
    return 0;
  }

  std::string_view nextString() noexcept {
    const size_t length = rest_.find('\0');
    if (length == std::string_view::npos) return reject();
    const std::string_view text = rest_.substr(0, length);
    return advance((length + 4) & ~size_t{3}) ? text : reject();
  }

  bool advance(size_t size) noexcept {
    if (size > rest_.size()) {
      reject();
      return false;
    }
    rest_.remove_prefix(size);
    return true;
  }

  std::string_view reject() noexcept {
    malformed_ = true;
    tags_ = {};
    return "";
  }

  std::string_view rest_, address_, body_, tags_;
  bool malformed_ = false;
};

}  // namespace nodesc
