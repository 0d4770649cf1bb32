#pragma once

#include <stdexcept>
#include <string>

namespace nodesc {

// The codes of ScsynthError that native code raises.
namespace code {
constexpr const char* kInvalidArgument = "INVALID_ARGUMENT";
constexpr const char* kInvalidPacket = "INVALID_PACKET";
constexpr const char* kInvalidSynthDef = "INVALID_SYNTHDEF";
constexpr const char* kInvalidFile = "INVALID_FILE";
constexpr const char* kInvalidState = "INVALID_STATE";
constexpr const char* kLimitExceeded = "LIMIT_EXCEEDED";
constexpr const char* kUnknownCommand = "UNKNOWN_COMMAND";
constexpr const char* kUnknownControl = "UNKNOWN_CONTROL";
constexpr const char* kUnknownUGen = "UNKNOWN_UGEN";
constexpr const char* kNodeNotFound = "NODE_NOT_FOUND";
constexpr const char* kSynthDefNotFound = "SYNTHDEF_NOT_FOUND";
constexpr const char* kFileNotFound = "FILE_NOT_FOUND";
constexpr const char* kOutOfRange = "OUT_OF_RANGE";
constexpr const char* kExhausted = "EXHAUSTED";
constexpr const char* kCommandFailed = "COMMAND_FAILED";
constexpr const char* kDropped = "DROPPED";
constexpr const char* kUGenFault = "UGEN_FAULT";
constexpr const char* kLoadFailed = "LOAD_FAILED";
constexpr const char* kBootFailed = "BOOT_FAILED";
constexpr const char* kDeviceUnavailable = "DEVICE_UNAVAILABLE";
constexpr const char* kPermissionDenied = "PERMISSION_DENIED";
}  // namespace code

// Thrown off the audio thread only; it reaches the user as a ScsynthError.
class Failure : public std::runtime_error {
 public:
  Failure(const char* code, const std::string& message) : std::runtime_error(message), code(code) {}
  const char* code;
};

// printf into a string, for messages. Users' text goes in as an argument, never as the format.
std::string format(const char* pattern, ...) __attribute__((format(printf, 1, 2)));

// The same without allocating, for the audio thread.
class ShortText {
 public:
  explicit ShortText(const char* pattern, ...) noexcept __attribute__((format(printf, 2, 3)));
  operator std::string_view() const noexcept { return text_; }

 private:
  char text_[640];
};

}  // namespace nodesc
