#include "engine/graph/bus_rings.h"

#include <algorithm>

#include "engine/worker/job_queue.h"

namespace nodesc {

void BusRings::open(BusRing* ring) noexcept { ring->next = std::exchange(first_, ring); }

void BusRings::close(int32_t id) noexcept {
  BusRing** link = &first_;
  while (*link && (*link)->id != id) link = &(*link)->next;
  if (*link) jobs_.dispose(std::exchange(*link, (*link)->next));
}

void BusRings::closeAll() noexcept {
  while (first_) close(first_->id);
}

void BusRings::beforeBlock() noexcept {
  for (BusRing* ring = first_; ring; ring = ring->next) {
    if (ring->feed) feed(*ring);
  }
}

void BusRings::afterBlock() noexcept {
  for (BusRing* ring = first_; ring; ring = ring->next) {
    if (!ring->feed) tap(*ring);
    ring->framesSinceProgress += world_.mBufLength;
    if (ring->framesSinceProgress < ring->progressFrames) continue;
    ring->framesSinceProgress = 0;
    if (!replies_.congested()) replies_.write(Record::kEvent, Priority::kNotice, 0, "/ring", oscArguments(ring->id));
  }
}

void BusRings::feed(BusRing& ring) noexcept {
  const auto block = static_cast<uint32_t>(world_.mBufLength);
  const uint32_t position = ring.counters->read;
  const uint32_t frames = std::min(ring.counters->written - position, block);
  for (size_t channel = 0; channel < ring.channels.size(); ++channel) {
    const int index = ring.bus + static_cast<int>(channel);
    float* bus = audioBus(world_, index);
    if (std::exchange(world_.mAudioBusTouched[index], world_.mBufCounter) != world_.mBufCounter)
      std::fill_n(bus, block, 0.f);
    for (uint32_t i = 0; i < frames; ++i) bus[i] += ring.channels[channel][(position + i) & (ring.capacity - 1)];
  }
  ring.counters->missed += block - frames;
  ring.counters->read = position + frames;
}

void BusRings::tap(BusRing& ring) noexcept {
  const auto block = static_cast<uint32_t>(world_.mBufLength);
  const uint32_t position = ring.counters->written;
  if (position - ring.counters->read > ring.capacity - block) {
    ring.counters->missed += block;
    return;
  }
  for (size_t channel = 0; channel < ring.channels.size(); ++channel) {
    const int index = ring.bus + static_cast<int>(channel);
    const float* bus = audioBus(world_, index);
    const bool sounding = world_.mAudioBusTouched[index] == world_.mBufCounter;
    for (uint32_t i = 0; i < block; ++i)
      ring.channels[channel][(position + i) & (ring.capacity - 1)] = sounding ? bus[i] : 0;
  }
  ring.counters->written = position + block;
}

}  // namespace nodesc
