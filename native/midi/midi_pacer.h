#pragma once

#include "drivers/driver.h"
#include "sequencer_client.h"

namespace nodesc {

// The kernel keeps 4 KiB for a MIDI device and drops the rest without a word, and a program that is sent too much at
// once loses all that it had waiting. So this says when the listeners of a client can take more.
class MidiPacer {
 public:
  explicit MidiPacer(const SequencerClient& client) : client_(client) {}

  // If so, the bytes count as sent. They must be far fewer than a device's buffer holds.
  bool admits(size_t bytes, bool isSysex);

 private:
  size_t readRoom(Clock::time_point now) const;

  const SequencerClient& client_;
  size_t room_ = 0;
  Clock::time_point cableFreeAt_, sysexAllowedAt_;
};

}  // namespace nodesc
