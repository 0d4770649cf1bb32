#include "engine/commands/scheduler.h"

#include "engine/commands/command_context.h"
#include "engine/commands/dispatch.h"
#include "engine/graph/renderer.h"
#include "engine/host/printing.h"

namespace nodesc {

using State = TimedBundle::State;

bool Scheduler::awaitsDefinition(const TimedBundle& bundle) const noexcept {
  constexpr double kNearlyDueSeconds = 0.25;
  return bundle.moment.seconds <= context_.bridge.clock.seconds() + kNearlyDueSeconds &&
         context_.loading.areNeededByBundle(bundle.entries);
}

void Scheduler::add(TimedBundle* bundle) noexcept {
  if (bundle->cancelSeen) return release(bundle);
  if (bundle->overLimit) {
    context_.replies.writeFailure(
        {}, code::kExhausted,
        "A bundle was dropped because 512 MiB of them are already scheduled. Schedule less far ahead.");
    return discard(bundle);
  }
  if (bundle->moment.block < renderer_.blocksRendered()) {
    if (bundle->claim(State::kTaken)) {
      noteLate(*bundle);
      runBundle(context_, bundle->entries, bundle->tag);
    }
    return release(bundle);
  }
  // Most bundles come in order of time, and the hint makes those cheap.
  bundle->place = timeline_.insert(timeline_.end(), std::move(bundle->node));
  publishCount();
}

void Scheduler::noteLate(const TimedBundle& bundle) noexcept {
  ++context_.bridge.metrics.lateBundles;
  if (!bundle.moment.isWallClock || context_.config.verbosity < 0) return;
  const double now = static_cast<double>(renderer_.blocksRendered()) * context_.world->mFullRate.mBufDuration;
  printToLog("late %.9f\n", now - bundle.moment.seconds);
}

void Scheduler::runBlock(int64_t block) noexcept {
  World& world = *context_.world;
  busStamps_.keepFresh(world);
  while (!timeline_.empty() && timeline_.begin()->first.first <= block) {
    TimedBundle* bundle = takeOff(timeline_.begin());
    if (bundle->claim(State::kTaken)) {
      world.mSampleOffset = bundle->moment.sampleOffset;
      world.mSubsampleOffset = bundle->moment.subsampleOffset;
      runBundle(context_, bundle->entries, bundle->tag);
    }
    release(bundle);
  }
  world.mSampleOffset = 0;
  world.mSubsampleOffset = 0;
}

// A cancelled bundle may be in the command queue still, on the timeline, or past both.
void Scheduler::removeCancelled() noexcept {
  while (TimedBundle* bundle = context_.bridge.commands.cancelled.pop()) {
    bundle->cancelSeen = true;
    if (bundle->offTimelineForGood) {
      release(bundle);
    } else if (bundle->node.empty()) {
      release(takeOff(bundle->place));
    }
  }
}

void Scheduler::clear() noexcept {
  while (!timeline_.empty()) discard(takeOff(timeline_.begin()));
}

TimedBundle* Scheduler::takeOff(Timeline::iterator place) noexcept {
  TimedBundle* bundle = place->second;
  bundle->node = timeline_.extract(place);
  publishCount();
  return bundle;
}

void Scheduler::discard(TimedBundle* bundle) noexcept {
  if (bundle->claim(State::kTaken) && !context_.bridge.stopping)
    context_.replies.writeMark(Record::kCleared, bundle->tag);
  release(bundle);
}

void Scheduler::release(TimedBundle* bundle) noexcept {
  bundle->offTimelineForGood = true;
  if (bundle->state == State::kCancelled && !bundle->cancelSeen) return;
  bundle->ownedByQueue ? context_.bridge.commands.finishedBundles.push(bundle) : context_.jobs.dispose(bundle);
}

void Scheduler::publishCount() noexcept {
  context_.bridge.metrics.scheduledBundles.store(static_cast<uint32_t>(timeline_.size()), std::memory_order_relaxed);
}

}  // namespace nodesc
