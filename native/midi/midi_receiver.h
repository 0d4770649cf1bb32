#pragma once

#include <functional>
#include <thread>

#include "drivers/driver.h"
#include "drivers/stop_signal.h"
#include "sequencer_client.h"

namespace nodesc {

struct MidiEvent {
  enum class Kind { kBytes, kPortCame, kPortWent, kOverflow };

  Kind kind;
  Clock::time_point time;
  std::vector<uint8_t> bytes{};  // a whole message, or a piece of a sysex
  snd_seq_addr_t address{};
};

// Reads a client's events on a thread of its own, so that they get their true time, and so that the kernel's small
// queue does not overflow while JavaScript is busy.
class MidiReceiver {
 public:
  // Called on that thread. Returns false if it has no room, and later gets a kOverflow for what it missed.
  using Deliver = std::function<bool(MidiEvent)>;

  MidiReceiver(SequencerClient& client, Deliver deliver);
  ~MidiReceiver();

 private:
  void run();
  void take(const snd_seq_event_t& event);
  void pass(MidiEvent event) { overflowed_ = overflowed_ || !deliver_(std::move(event)); }

  SequencerClient& client_;
  const Deliver deliver_;
  const MidiCodec codec_ = makeMidiCodec();
  bool overflowed_ = false;
  StopSignal stop_;
  std::thread thread_;
};

// Below an audio thread's, and above everything that could delay a note.
constexpr int kMidiPriority = 40;

}  // namespace nodesc
