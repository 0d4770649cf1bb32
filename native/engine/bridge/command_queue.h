#pragma once

#include <unordered_map>

#include "engine/bridge/entries.h"
#include "engine/bridge/timed_bundle.h"
#include "engine/support/byte_ring.h"
#include "engine/support/wake_event.h"

namespace nodesc {

// Commands on their way to the audio thread. Whatever they need allocated is allocated here, on the JavaScript thread.
class CommandQueue {
 public:
  static constexpr size_t kMaxScheduledBytes = 512 << 20;

  // Starts each record. Messages follow it as bytes; the other kinds are in `object`.
  struct Header {
    enum class Kind : int32_t { kMessage, kBundle, kTimedBundle, kJob } kind;
    int32_t tag;
    Disposable* object;
  };

  explicit CommandQueue(const SampleClock& clock);
  ~CommandQueue();

  // JavaScript thread. Takes as many whole entries as fit, and returns their size.
  size_t write(std::string_view batch);
  // Holds a job until a "#native" entry with its tag comes by, which keeps it in order with the commands.
  void prepare(int32_t tag, std::unique_ptr<Disposable> job);
  bool cancel(int32_t tag);
  void freeFinishedBundles();

  // Audio thread.
  ByteRing ring{32 << 20};
  Handoff<TimedBundle, &TimedBundle::nextCancelled> cancelled;
  Disposal finishedBundles;

  WakeEvent wake;
  // Set when write() found no room, so that the audio thread wakes JavaScript once there is some.
  std::atomic<bool> writerWaiting{false};

 private:
  bool writeEntry(const Entry& entry);
  TimedBundle* adoptBundle(int32_t tag, Moment moment, std::string_view entries);

  const SampleClock& clock_;
  std::list<std::unique_ptr<TimedBundle>> bundles_;
  std::unordered_map<int32_t, TimedBundle*> bundlesByTag_;
  size_t scheduledBytes_ = 0;
  std::unordered_map<int32_t, std::unique_ptr<Disposable>> prepared_;
};

}  // namespace nodesc
