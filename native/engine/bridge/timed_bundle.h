#pragma once

#include <list>
#include <map>
#include <memory>
#include <string>
#include <utility>

#include "engine/bridge/sample_clock.h"
#include "engine/support/handoff.h"

namespace nodesc {

struct TimedBundle;

// By block, then time; equal keys stay in the order of arrival.
using Timeline = std::multimap<std::pair<int64_t, double>, TimedBundle*>;

// A bundle that waits for its time. It brings its own timeline node, so scheduling it allocates nothing.
struct TimedBundle : Disposable {
  enum class State { kWaiting, kTaken, kCancelled };

  TimedBundle(int32_t tag, Moment moment, std::string_view entries) : tag(tag), moment(moment), entries(entries) {
    Timeline scratch;
    node = scratch.extract(scratch.emplace(std::pair{moment.block, moment.seconds}, this));
  }

  // Decides the race between running and cancelling.
  bool claim(State outcome) noexcept {
    State expected = State::kWaiting;
    return state.compare_exchange_strong(expected, outcome);
  }

  const int32_t tag;
  const Moment moment;
  const std::string entries;
  std::atomic<State> state{State::kWaiting};
  bool overLimit = false;
  // False for one out of a completion message, which the worker frees.
  bool ownedByQueue = false;
  std::list<std::unique_ptr<TimedBundle>>::iterator ownership;
  TimedBundle* nextCancelled = nullptr;

  // The audio thread's part.
  Timeline::node_type node;
  Timeline::iterator place;
  bool offTimelineForGood = false;
  bool cancelSeen = false;
};

}  // namespace nodesc
