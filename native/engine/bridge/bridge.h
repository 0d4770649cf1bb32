#pragma once

#include "engine/bridge/inbox.h"
#include "engine/bridge/outbox.h"

namespace nodesc {

struct Metrics {
  std::atomic<float> load{0}, peakLoad{0};
  std::atomic<uint32_t> scheduledBundles{0}, pendingJobs{0};
  std::atomic<uint64_t> xruns{0}, lateBundles{0}, invalidSamples{0}, clippedSamples{0};
};

// All that JavaScript and an engine share. It outlives the engine, so neither side has to wait for the other.
struct Bridge {
  explicit Bridge(std::function<void()> doorbell) : outbox(std::move(doorbell)) {}

  // JavaScript thread: see Outbox::read.
  ptrdiff_t read(char* destination, size_t capacity) {
    inbox.freeFinishedBundles();
    const ptrdiff_t size = outbox.read(destination, capacity);
    if (engineWaiting.exchange(false)) inbox.wake.signal();
    return size;
  }

  SampleClock clock;
  Inbox inbox{clock};
  Outbox outbox;
  Metrics metrics;
  // Set while the engine holds commands back because the outbox is congested.
  std::atomic<bool> engineWaiting{false};
};

}  // namespace nodesc
