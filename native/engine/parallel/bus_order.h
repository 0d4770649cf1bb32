#pragma once

#include <cstdlib>
#include <memory>

#include "engine/parallel/synth_state.h"

namespace nodesc {

// Sorts synths into passes, so that each audio bus is read and written in the order of the tree. In a pass the bodies
// run in any order; then the tails run in the tree's order, each after the bodies that come before it. So effects on
// buses of their own share a pass, though each needs an earlier one for its sources.
class BusOrder {
 public:
  struct Passes {
    int body, tail;
  };

  explicit BusOrder(int buses);

  // Call these in the order of the tree.
  Passes place(const SynthState& synth) noexcept;
  int placeFreeing(const SynthPlan& plan) noexcept { return placeTail(0, plan.writesWhenFreed, true); }
  int lastPass() const noexcept { return lastPass_; }
  void clear() noexcept;

 private:
  // The first passes in which a body may read the bus, and a tail use it.
  struct Bus {
    uint64_t round;
    int readable, writable;
  };

  Bus& busAt(uint32_t index) noexcept;
  int placeTail(int earliest, bool usesAnyBus, bool notifies) noexcept;

  const std::unique_ptr<Bus[], void (*)(void*)> buses_;
  // An entry from an earlier round counts as empty.
  uint64_t round_ = 1;
  int lastPass_ = 0, allReadable_ = 0, allWritable_ = 0, noticePass_ = 0;
};

}  // namespace nodesc
