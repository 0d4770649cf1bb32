#include "midi_receiver.h"

#include <poll.h>

#include "drivers/threads.h"

namespace nodesc {
namespace {

constexpr int kOverflowRetryMilliseconds = 50;

}  // namespace

MidiReceiver::MidiReceiver(SequencerClient& client, Deliver deliver)
    : client_(client), deliver_(std::move(deliver)), thread_(startDriverThread("scsynth-midi-in", [this] { run(); })) {
  requestRealtime(thread_.native_handle(), kMidiPriority);
}

MidiReceiver::~MidiReceiver() {
  stop_.raise();
  thread_.join();
}

void MidiReceiver::run() {
  pollfd watched[2] = {{stop_.descriptor(), POLLIN, 0}, {}};
  sequencer().snd_seq_poll_descriptors(client_.get(), &watched[1], 1, POLLIN);
  while (poll(watched, 2, overflowed_ ? kOverflowRetryMilliseconds : -1) < 0 || watched[0].revents == 0) {
    if (overflowed_) overflowed_ = !deliver_({MidiEvent::Kind::kOverflow, Clock::now()});
    snd_seq_event_t* event = nullptr;
    int result = 0;
    while ((result = sequencer().snd_seq_event_input(client_.get(), &event)) >= 0) take(*event);
    if (result == -ENOSPC) overflowed_ = true;
  }
}

void MidiReceiver::take(const snd_seq_event_t& event) {
  using Kind = MidiEvent::Kind;
  const auto now = Clock::now();
  if (event.dest.port != client_.port()) {
    if (event.type == SND_SEQ_EVENT_PORT_EXIT) pass({Kind::kPortWent, now, {}, event.data.addr});
    if (event.type == SND_SEQ_EVENT_PORT_START || event.type == SND_SEQ_EVENT_PORT_CHANGE) {
      pass({Kind::kPortCame, now, {}, event.data.addr});
    }
  } else if (event.type == SND_SEQ_EVENT_SYSEX) {
    if (!snd_seq_ev_is_variable(&event)) return;
    const auto* const bytes = static_cast<const uint8_t*>(event.data.ext.ptr);
    pass({Kind::kBytes, now, {bytes, bytes + event.data.ext.len}});
  } else if (event.type != SND_SEQ_EVENT_SENSING) {
    // A registered parameter is the longest: four control changes.
    uint8_t bytes[12];
    const long count = sequencer().snd_midi_event_decode(codec_.get(), bytes, sizeof bytes, &event);
    if (count > 0) pass({Kind::kBytes, now, {bytes, bytes + count}});
  }
}

}  // namespace nodesc
