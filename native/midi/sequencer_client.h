#pragma once

#include <memory>
#include <string>
#include <vector>

#include "sequencer_library.h"

namespace nodesc {

// Whether MIDI comes into this process or goes out of it.
enum class MidiDirection { kInput, kOutput };

struct MidiPortDescription {
  snd_seq_addr_t address;
  std::string clientName, portName;
  int card;  // negative for a program's port
  bool ours;
};

// A non-blocking client of ALSA's sequencer, with one port for MIDI and one that hears of ports that come and go.
// What fails throws std::runtime_error. One thread may read events while one other writes them.
class SequencerClient {
 public:
  // With a name, others may connect to the port. Without one it is hidden from them.
  SequencerClient(MidiDirection direction, const std::string& virtualName);

  snd_seq_t* get() const { return handle_.get(); }
  unsigned char port() const { return port_; }

  // Those that ours could be connected to.
  std::vector<MidiPortDescription> list() const;
  // Those that ours sends to, whoever connected them. They have no names.
  std::vector<MidiPortDescription> listeners() const;
  void connect(snd_seq_addr_t other);
  void disconnect(snd_seq_addr_t other);

 private:
  int createPort(const char* name, unsigned int capabilities);

  const SequencerLibrary& api_ = sequencer();
  const bool input_;
  std::unique_ptr<snd_seq_t, int (*)(snd_seq_t*)> handle_;
  unsigned char port_ = 0;
};

// Converts between whole MIDI messages, other than sysex, and the sequencer's events.
using MidiCodec = std::unique_ptr<snd_midi_event_t, void (*)(snd_midi_event_t*)>;
MidiCodec makeMidiCodec();

}  // namespace nodesc
