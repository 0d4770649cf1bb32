#pragma once

#include "engine/bridge/command_queue.h"
#include "engine/bridge/reply_queue.h"

namespace nodesc {

struct Metrics {
  std::atomic<float> load{0}, peakLoad{0};
  std::atomic<uint32_t> scheduledBundles{0}, pendingJobs{0};
  std::atomic<uint64_t> xruns{0}, lateBundles{0}, invalidSamples{0}, clippedSamples{0}, splitSynths{0};
};

// All that JavaScript and an engine share. It outlives the engine, so neither side has to wait for the other.
struct Bridge {
  explicit Bridge(std::function<void()> onReadable) : replies(std::move(onReadable)) {}

  // JavaScript thread: see ReplyQueue::read.
  ptrdiff_t read(char* destination, size_t capacity) {
    commands.freeFinishedBundles();
    const ptrdiff_t size = replies.read(destination, capacity);
    if (engineWaiting.exchange(false)) commands.wake.signal();
    return size;
  }

  SampleClock clock;
  CommandQueue commands{clock};
  ReplyQueue replies;
  Metrics metrics;
  // Set once the engine should wind down: work that has not begun is dropped, and nothing more is answered.
  std::atomic<bool> stopping{false};
  // Set while the engine holds commands back because the reply queue is congested.
  std::atomic<bool> engineWaiting{false};
};

}  // namespace nodesc
