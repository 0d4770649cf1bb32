#include "midi_sender.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "drivers/alsa/alsa_library.h"
#include "drivers/threads.h"
#include "midi_receiver.h"

namespace nodesc {
namespace {

constexpr uint8_t kSysexStart = 0xf0;
constexpr size_t kPieceBytes = 256;
constexpr size_t kMaxWaitingBytes = 16 << 20;
constexpr size_t kMaxWaitingMessages = 1 << 18;
constexpr auto kRetryInterval = std::chrono::milliseconds(2);
// Counted rather than timed, so that a process that was stopped does not blame its device.
constexpr int kMaxRefusals = std::chrono::seconds(5) / kRetryInterval;

}  // namespace

MidiSender::MidiSender(SequencerClient& client)
    : client_(client), thread_(startDriverThread("scsynth-midiout", [this] { run(); })) {
  requestRealtime(thread_.native_handle(), kMidiPriority);
}

MidiSender::~MidiSender() {
  cancelAllNotDue();
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  changed_.notify_one();
  thread_.join();
}

void MidiSender::send(std::vector<uint8_t> message, Clock::time_point time, uint64_t id) {
  const std::lock_guard lock(mutex_);
  if (message.size() > kMaxWaitingBytes - waitingBytes_ || waiting_.size() >= kMaxWaitingMessages) {
    throw std::runtime_error("more than 16 MiB or 262,144 messages would be waiting for it");
  }
  waitingBytes_ += message.size();
  waiting_.emplace(Key{time, id}, std::move(message));
  // From this thread if it can go at once, which is sooner, and holds even if the process is killed next.
  if (!current_.empty() || sendDue()) changed_.notify_one();
  if (!loss_.empty()) throw std::runtime_error(std::exchange(loss_, ""));
}

bool MidiSender::cancel(Clock::time_point time, uint64_t id) {
  const std::lock_guard lock(mutex_);
  const auto message = waiting_.extract({time, id});
  if (message) waitingBytes_ -= message.mapped().size();
  return !message.empty();
}

void MidiSender::cancelAllNotDue() {
  const std::lock_guard lock(mutex_);
  dropFrom(waiting_.upper_bound({Clock::now(), UINT64_MAX}));
}

bool MidiSender::idle() {
  const std::lock_guard lock(mutex_);
  return waiting_.empty() && current_.empty();
}

void MidiSender::dropFrom(std::map<Key, std::vector<uint8_t>>::iterator first) {
  for (; first != waiting_.end(); first = waiting_.erase(first)) waitingBytes_ -= first->second.size();
}

void MidiSender::run() {
  std::unique_lock lock(mutex_);
  for (;;) {
    const auto next = sendDue();
    if (!next && closing_) return;
    if (!next) {
      changed_.wait(lock);
    } else if (changed_.wait_until(lock, *next) == std::cv_status::timeout && !current_.empty() &&
               ++refusals_ > kMaxRefusals) {
      loss_ = "it took nothing for five seconds, so earlier messages were dropped";
      current_.clear();
      dropFrom(waiting_.begin());
    }
  }
}

std::optional<Clock::time_point> MidiSender::sendDue() {
  for (;;) {
    if (current_.empty()) {
      if (waiting_.empty()) return std::nullopt;
      if (const auto time = waiting_.begin()->first.first; time > Clock::now()) return time;
      current_ = std::move(waiting_.extract(waiting_.begin()).mapped());
      waitingBytes_ -= current_.size();
      sentOfCurrent_ = 0;
      refusals_ = 0;
    } else if (!sendPiece()) {
      return Clock::now() + kRetryInterval;
    }
  }
}

bool MidiSender::sendPiece() {
  const SequencerLibrary& api = sequencer();
  const bool isSysex = current_[0] == kSysexStart;
  const size_t size = std::min(current_.size() - sentOfCurrent_, kPieceBytes);
  if (!pacer_.admits(size, isSysex)) return false;
  snd_seq_event_t event{};
  if (isSysex) {
    snd_seq_ev_set_sysex(&event, size, current_.data() + sentOfCurrent_);
  } else {
    api.snd_midi_event_reset_encode(codec_.get());
    api.snd_midi_event_encode(codec_.get(), current_.data(), static_cast<long>(size), &event);
  }
  snd_seq_ev_set_source(&event, client_.port());
  snd_seq_ev_set_subs(&event);
  snd_seq_ev_set_direct(&event);
  const int result = api.snd_seq_event_output_direct(client_.get(), &event);
  // A port that has just gone is announced, and is no failure of this message.
  if (result < 0 && result != -ENODEV && result != -ENOENT && result != -ENXIO) {
    loss_ = std::string("a message was lost: ") + alsa().snd_strerror(result);
  }
  refusals_ = 0;
  if ((sentOfCurrent_ += size) == current_.size()) current_.clear();
  return true;
}

}  // namespace nodesc
