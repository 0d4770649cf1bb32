#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "engine/host/sc.h"
#include "engine/support/handoff.h"

namespace nodesc {

class JobQueue;
class ReplyQueue;

// Audio buses copied to or from memory that JavaScript owns. lib/server/protocol/embedded-engine.ts describes the
// protocol.
struct BusRing : Disposable {
  struct Counters {
    std::atomic<uint32_t> written, read, missed;
  };

  int32_t id = 0;
  bool feed = false;
  int bus = 0;
  uint32_t capacity = 0;
  int progressFrames = 0;
  Counters* counters = nullptr;
  std::vector<float*> channels;

  int framesSinceProgress = 0;
  BusRing* next = nullptr;
};

class BusRings {
 public:
  BusRings(World& world, ReplyQueue& replies, JobQueue& jobs) : world_(world), replies_(replies), jobs_(jobs) {}

  // Takes ownership.
  void open(BusRing* ring) noexcept;
  void close(int32_t id) noexcept;
  void closeAll() noexcept;

  void beforeBlock() noexcept;
  void afterBlock() noexcept;

 private:
  void feed(BusRing& ring) noexcept;
  void tap(BusRing& ring) noexcept;

  World& world_;
  ReplyQueue& replies_;
  JobQueue& jobs_;
  BusRing* first_ = nullptr;
};

}  // namespace nodesc
