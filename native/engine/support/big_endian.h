#pragma once

#include <endian.h>

#include <cstdint>
#include <cstring>

namespace nodesc {

template <typename To, typename From>
To bitCast(From from) noexcept {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

// Reads a value of the host's own byte order from any address.
template <typename T>
T loadRaw(const char* at) noexcept {
  T value;
  std::memcpy(&value, at, sizeof value);
  return value;
}

inline int32_t loadInt32(const char* at) noexcept { return static_cast<int32_t>(be32toh(loadRaw<uint32_t>(at))); }
inline uint64_t loadUint64(const char* at) noexcept { return be64toh(loadRaw<uint64_t>(at)); }
inline float loadFloat(const char* at) noexcept { return bitCast<float>(loadInt32(at)); }
inline double loadDouble(const char* at) noexcept { return bitCast<double>(loadUint64(at)); }

inline void storeInt32(char* at, int32_t value) noexcept {
  const uint32_t swapped = htobe32(static_cast<uint32_t>(value));
  std::memcpy(at, &swapped, sizeof swapped);
}

}  // namespace nodesc
