#include "engine/parallel/bus_order.h"

#include <algorithm>
#include <new>

namespace nodesc {

BusOrder::BusOrder(int buses) : buses_(static_cast<Bus*>(std::calloc(buses, sizeof(Bus))), std::free) {
  if (!buses_) throw std::bad_alloc();
}

BusOrder::Bus& BusOrder::busAt(uint32_t index) noexcept {
  Bus& bus = buses_[index];
  if (bus.round != round_) bus = {round_, 0, 0};
  return bus;
}

int BusOrder::placeTail(int earliest, bool usesAnyBus, bool notifies) noexcept {
  const int pass = std::max({earliest, allWritable_, usesAnyBus ? lastPass_ : 0, notifies ? noticePass_ : 0});
  if (notifies) noticePass_ = pass;
  if (usesAnyBus) allReadable_ = (allWritable_ = pass) + 1;
  lastPass_ = std::max(lastPass_, pass);
  return pass;
}

BusOrder::Passes BusOrder::place(const SynthState& synth) noexcept {
  const auto& uses = synth.plan.buses;
  const auto forEachBus = [&](const auto& visit) {
    for (size_t use = 0; use < uses.size(); ++use) {
      for (uint32_t channel = 0; channel < uses[use].channels; ++channel)
        visit(busAt(synth.buses()[use] + channel), uses[use].isInTail);
    }
  };
  int body = 0, tail = 0;
  forEachBus([&](const Bus& bus, bool isInTail) {
    if (isInTail) {
      tail = std::max(tail, bus.writable);
    } else {
      body = std::max({body, bus.readable, allReadable_});
    }
  });
  tail = placeTail(std::max(body, tail), synth.plan.usesUnknownBus, synth.plan.notifies);
  forEachBus([&](Bus& bus, bool isInTail) {
    bus.writable = std::max(bus.writable, isInTail ? tail : body);
    if (isInTail) bus.readable = tail + 1;
  });
  return {body, tail};
}

void BusOrder::clear() noexcept {
  ++round_;
  lastPass_ = allReadable_ = allWritable_ = noticePass_ = 0;
}

}  // namespace nodesc
