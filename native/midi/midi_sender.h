#pragma once

#include <condition_variable>
#include <map>
#include <mutex>
#include <optional>
#include <thread>

#include "midi_pacer.h"

namespace nodesc {

// Sends whole messages at their times, and no faster than the listeners take them, whatever JavaScript is doing.
class MidiSender {
 public:
  explicit MidiSender(SequencerClient& client);
  // Waits until what is due has been sent, and drops the rest.
  ~MidiSender();

  // Messages of one time go in the order of their ids. Throws if too much waits, or if a message has been lost since
  // the last call.
  void send(std::vector<uint8_t> message, Clock::time_point time, uint64_t id);
  // False if it is too late.
  bool cancel(Clock::time_point time, uint64_t id);
  void cancelAllNotDue();
  bool idle();

 private:
  using Key = std::pair<Clock::time_point, uint64_t>;

  void run();
  // These need the lock. The first returns when to call it again, unless nothing waits.
  std::optional<Clock::time_point> sendDue();
  bool sendPiece();
  void dropFrom(std::map<Key, std::vector<uint8_t>>::iterator first);

  SequencerClient& client_;
  const MidiCodec codec_ = makeMidiCodec();
  std::mutex mutex_;  // guards what follows
  std::condition_variable changed_;
  MidiPacer pacer_{client_};
  std::map<Key, std::vector<uint8_t>> waiting_;
  size_t waitingBytes_ = 0;
  std::vector<uint8_t> current_;  // which nothing may overtake, since a sysex goes in pieces
  size_t sentOfCurrent_ = 0;
  int refusals_ = 0;
  std::string loss_;
  bool closing_ = false;
  std::thread thread_;
};

}  // namespace nodesc
