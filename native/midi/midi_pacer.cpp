#include "midi_pacer.h"

#include <algorithm>
#include <fstream>
#include <optional>

namespace nodesc {
namespace {

// Room is looked at again after so much, since another program may be writing to the same device.
constexpr size_t kMaxRoom = 1024;
constexpr auto kCableByte = std::chrono::microseconds(320);
// At this pace, a program that sleeps for 80 ms still has room in its queue.
constexpr auto kSysexByte = std::chrono::microseconds(16);
constexpr auto kSysexBurst = kSysexByte * 512;
// How the kernel numbers the sequencer ports of a card.
constexpr int kPortsOfDevice = 32;

std::optional<size_t> freeBytesOf(const MidiPortDescription& port) {
  std::ifstream status("/proc/asound/card" + std::to_string(port.card) + "/midi" +
                       std::to_string(port.address.port / kPortsOfDevice));
  const std::string heading = "Output " + std::to_string(port.address.port % kPortsOfDevice);
  std::string line;
  while (std::getline(status, line) && line != heading) continue;
  while (std::getline(status, line) && line.rfind("  ", 0) == 0) {
    if (line.rfind("  Avail", 0) == 0) return std::strtoul(line.c_str() + line.find(':') + 1, nullptr, 10);
  }
  return std::nullopt;
}

}  // namespace

bool MidiPacer::admits(size_t bytes, bool isSysex) {
  const auto now = Clock::now();
  if (isSysex && now < sysexAllowedAt_) return false;
  if (room_ < bytes) room_ = readRoom(now);
  if (room_ < bytes) return false;
  room_ -= bytes;
  const auto count = static_cast<int64_t>(bytes);
  cableFreeAt_ = std::clamp(cableFreeAt_, now, now + kCableByte * int64_t{kMaxRoom}) + kCableByte * count;
  if (isSysex) sysexAllowedAt_ = std::max(sysexAllowedAt_, now - kSysexBurst) + kSysexByte * count;
  return true;
}

size_t MidiPacer::readRoom(Clock::time_point now) const {
  // A container may hide /proc/asound. No device is slower than a MIDI cable.
  const auto onCable = static_cast<size_t>(std::max(cableFreeAt_ - now, Clock::duration{}) / kCableByte);
  size_t room = kMaxRoom;
  for (const MidiPortDescription& port : client_.listeners()) {
    if (port.card >= 0) room = std::min(room, freeBytesOf(port).value_or(kMaxRoom - std::min(onCable, kMaxRoom)));
  }
  return room;
}

}  // namespace nodesc
