#include "engine/parallel/synth_batch.h"

#include <algorithm>
#include <cmath>

#include "engine/parallel/prefetch.h"
#include "engine/parallel/spin_wait.h"

namespace nodesc {
namespace {

using Progress = SplitSynth::Progress;

constexpr size_t kSavedFloats = 1 << 19;
// Telling the helpers of each synth alone would keep a cache line going back and forth.
constexpr uint32_t kFirstPublication = 3, kSynthsPerPublication = 16;
// How many synths ahead to fetch.
constexpr uint32_t kAhead = 6;
constexpr uint32_t kBlocksBetweenPriorityChecks = 8;
// Longer than nearly any body, and shorter than the time for which a scheduler gives a core to another program.
constexpr auto kStall = std::chrono::microseconds(700);

}  // namespace

SynthBatch::SynthBatch(const EngineConfig& config, World& world, HelperThreads& helpers,
                       std::atomic<uint64_t>& splitCount, Concluder conclude)
    : world_(world),
      helpers_(helpers),
      splitCount_(splitCount),
      conclude_(std::move(conclude)),
      isLive_(!config.offline()),
      shuffles_(config.splitting == Splitting::kShuffled),
      policy_(config, world.mFullRate.mBufDuration),
      balance_(helpers.count()),
      order_(config.audioBuses),
      saved_(static_cast<float*>(std::aligned_alloc(64, kSavedFloats * sizeof(float))), std::free) {
  if (!saved_) throw std::bad_alloc();
}

bool SynthBatch::beginBlock() noexcept {
  isTimed_ = world_.mNumGraphs > 1;
  if (!isTimed_) return false;
  timing_ = {};
  start_ = Clock::now();
  if (!policy_.shouldSplit()) return false;
  if (isLive_ && splitBlocks_++ % kBlocksBetweenPriorityChecks == 0) helpers_.sharePriority();
  // Waking takes them longer than the first synths take to queue.
  if (!shuffles_) helpers_.publish();
  return true;
}

void SynthBatch::endBlock() noexcept {
  if (!isTimed_) return;
  timing_.block = Clock::now() - start_;
  if (policy_.shouldSplit()) timing_.helped = helpers_.takeBusyTime();
  policy_.noteBlock(timing_);
}

bool SynthBatch::makeRoom(size_t floats) noexcept {
  if (count_ == kCapacity || savedCount_ + floats > kSavedFloats || order_.lastPass() + 1 == kMaxPasses) finish();
  return floats <= kSavedFloats;
}

SplitSynth& SynthBatch::append(Graph& graph, SynthState* state, size_t floats, int thread) noexcept {
  const uint32_t shared = count_++ - ownCount_;
  if (thread != 0) prefetchToWrite(&synths_[(shared + kAhead) % kCapacity], sizeof(SplitSynth));
  SplitSynth& synth = synths_[thread == 0 ? kCapacity - ++ownCount_ : shared];
  synth.node = &graph.mNode;
  synth.state = state;
  synth.plan = state ? &state->plan : nullptr;
  synth.saved = saved_.get() + (thread == 0 ? kSavedFloats - (ownSavedCount_ += floats) : savedCount_ - ownSavedCount_);
  savedCount_ += floats;
  synth.blockSize = world_.mBufLength;
  synth.doneActions = 0;
  synth.fault = Fault::kNone;
  synth.threw = synth.lacksMemory = false;
  synth.looks = state && state->isLookDue(world_.mBufCounter);
  synth.progress.store(Progress::kWaiting, std::memory_order_relaxed);
  return synth;
}

void SynthBatch::list(int number, SplitSynth& synth, int thread, bool hasBody, bool hasTail) noexcept {
  Pass& pass = passes_[number];
  const auto bytes = static_cast<uint32_t>(synth.plan ? synth.plan->slots * world_.mBufLength * sizeof(float) : 0);
  Visit* const visit =
      &(visits_[visitCount_++] = {&synth, nullptr, synth.saved, bytes, static_cast<uint8_t>(thread), hasBody, hasTail});
  (pass.first ? pass.last->next : pass.first) = visit;
  pass.last = visit;
  pass.bodies += hasBody;
}

bool SynthBatch::add(Graph& graph) noexcept {
  SynthState& state = SynthState::of(graph);
  state.update();
  const size_t floats = SplitSynth::savedFloats(state.plan, world_.mBufLength);
  if (!state.maySplit() || !makeRoom(floats)) return false;
  const bool hasHead = !state.plan.steps[SynthPlan::kHead].empty();
  const int thread = balance_.choose(state.bodyThread(), hasHead);
  SplitSynth& synth = append(graph, &state, floats, thread);
  maxWires_ = std::max(maxWires_, state.plan.lastWriters.size());
  const auto [body, tail] = order_.place(state);
  list(body, synth, thread, true, tail == body);
  if (tail != body) list(tail, synth, thread, false, true);

  if (hasHead && std::exchange(unpublished_, 0) > 0) helpers_.publish();
  synth.runHead(helpers_.thread(0));
  if (body > 0 || shuffles_) return true;
  helpers_.add(synth, thread);
  if (thread != 0 && (++unpublished_ == kSynthsPerPublication || count_ - ownCount_ == kFirstPublication)) {
    helpers_.publish();
    unpublished_ = 0;
  }
  return true;
}

bool SynthBatch::addToFree(Graph& graph) noexcept {
  const SynthPlan& plan = SynthState::of(graph).plan;
  if (!plan.splits || !makeRoom(0)) return false;
  list(order_.placeFreeing(plan), append(graph, nullptr, 0, 0), 0, false, true);
  return true;
}

void SynthBatch::startBodies(const Pass& pass, bool areQueued) noexcept {
  if (shuffles_) return runShuffled(pass);
  for (const Visit* visit = pass.first; visit && !areQueued; visit = visit->next) {
    if (!visit->hasBody) continue;
    if (pass.bodies == 1) return visit->synth->runBody(helpers_.thread(0));
    helpers_.add(*visit->synth, visit->thread);
  }
  helpers_.publish(true);
  while (helpers_.runOwn()) {
  }
}

// The proof that bodies depend on nothing but their plan: any order, any thread's wires, and NaN left in those.
void SynthBatch::runShuffled(const Pass& pass) noexcept {
  const auto draw = [this](uint32_t count) {
    return ((shuffleSeed_ = shuffleSeed_ * 1664525 + 1013904223) >> 8) % count;
  };
  SplitSynth* left[kCapacity];
  uint32_t count = 0;
  for (const Visit* visit = pass.first; visit; visit = visit->next) {
    if (visit->hasBody) left[count++] = visit->synth;
  }
  for (; count > 0; --count) {
    SplitSynth& synth = *std::exchange(left[draw(count)], left[count - 1]);
    const ComputeThread& thread = helpers_.thread(static_cast<int>(draw(helpers_.count())));
    std::fill_n(thread.wires, synth.plan->lastWriters.size() * world_.mBufLength, NAN);
    synth.runBody({thread.number, thread.wires, helpers_.thread(0).trap});
  }
}

// Past a moment, it waits only for a body that a helper has begun: whatever is still queued, it computes itself.
// Gives whether the body was not ready.
bool SynthBatch::awaitBody(SplitSynth& synth) noexcept {
  const auto progress = [&synth] { return synth.progress.load(std::memory_order_acquire); };
  if (progress() == Progress::kComputed) return false;
  Clock::duration idle{};
  for (Progress found; (found = progress()) != Progress::kComputed;) {
    if (found == Progress::kWantsTurn) {
      synth.progress.store(found = Progress::kHasTurn, std::memory_order_release);
    } else if (helpers_.runAny(HelperThreads::backlogToTakeFrom(idle))) {
      continue;
    } else if (idle < HelperThreads::kOwnersTime) {
      const Clock::time_point until = Clock::now() + HelperThreads::kShortWait;
      idle += spinUntil([&] { return progress() != found || Clock::now() > until; });
      continue;
    }
    const Clock::duration waited = spinUntil([&] { return progress() != found; });
    timing_.waited += waited;
    if (waited > kStall) timing_.stalled += waited;
  }
  timing_.waited += idle;
  return true;
}

// A constructor that writes no first sample passes on what the synths before it left in that wire.
void SynthBatch::restoreWires() noexcept {
  float* const wires = helpers_.thread(0).wires;
  size_t wire = 0;
  for (uint32_t number = visitCount_; number-- > 0 && wire < maxWires_;) {
    const SplitSynth& synth = *visits_[number].synth;
    if (!synth.plan || synth.hasFailed()) continue;
    for (; wire < synth.plan->lastWriters.size(); ++wire) wires[wire * world_.mBufLength] = synth.firstSamples()[wire];
  }
}

void SynthBatch::finish() noexcept {
  if (count_ == 0) return;
  for (int number = 0; number <= order_.lastPass(); ++number) {
    const Pass pass = std::exchange(passes_[number], {});
    if (pass.bodies > 0) startBodies(pass, number == 0);
    uint32_t lead = 0;
    bool hasWaited = false;
    for (const Visit *visit = pass.first, *ahead = visit; visit; visit = visit->next, --lead) {
      for (; ahead && lead < kAhead; ahead = ahead->next, ++lead) {
        prefetchToRead(ahead->synth, sizeof(SplitSynth));
        prefetchToRead(ahead->saved, ahead->savedBytes);
      }
      SplitSynth& synth = *visit->synth;
      if (visit->hasBody) hasWaited |= awaitBody(synth);
      if (!visit->hasTail) continue;
      if (synth.state) synth.runTail(helpers_.thread(0), world_);
      if (!synth.state || synth.doneActions != 0 || synth.lacksMemory || synth.hasFailed()) conclude_(synth);
    }
    helpers_.endPass();
    balance_.notePass(pass.bodies, hasWaited);
  }
  restoreWires();
  order_.clear();
  splitCount_.store(splitCount_.load(std::memory_order_relaxed) + count_, std::memory_order_relaxed);
  count_ = ownCount_ = visitCount_ = unpublished_ = 0;
  savedCount_ = ownSavedCount_ = maxWires_ = 0;
}

}  // namespace nodesc
