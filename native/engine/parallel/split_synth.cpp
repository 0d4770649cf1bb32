#include "engine/parallel/split_synth.h"

#include <algorithm>
#include <cstring>

#include "engine/parallel/prefetch.h"

namespace nodesc {
namespace {

NODESC_THREAD_LOCAL SplitSynth* tCurrent = nullptr;

void add(float* __restrict sum, const float* __restrict samples, int count) noexcept {
  using Floats = float __attribute__((vector_size(16), aligned(4)));
  int i = 0;
  for (; i + 4 <= count; i += 4) *reinterpret_cast<Floats*>(sum + i) += *reinterpret_cast<const Floats*>(samples + i);
  for (; i < count; ++i) sum[i] += samples[i];
}

}  // namespace

SplitSynth* SplitSynth::current() noexcept { return tCurrent; }

void SplitSynth::runPart(SynthPlan::Part part, const ComputeThread& thread, bool withControlUnits) noexcept {
  using Kind = SynthPlan::Step::Kind;
  if (hasFailed()) return;
  tCurrent = this;
  const Fault found = thread.trap.run([&] {
    Unit* const* const units = state->units;
    const size_t bytes = blockSize * sizeof(float);
    try {
      if (withControlUnits) state->runControlUnits(looks);
      for (const SynthPlan::Step& step : plan->steps[part]) {
        Unit* const unit = units[step.place];
        if (step.kind == Kind::kRun) {
          runUnit(unit);
        } else if (step.kind == Kind::kSave) {
          std::memcpy(saved + step.slot * blockSize, unit->mOutBuf[step.port], bytes);
        } else {
          std::memcpy(unit->mInBuf[step.port], saved + step.slot * blockSize, bytes);
        }
      }
    } catch (...) {
      threw = true;
    }
  });
  tCurrent = nullptr;
  if (found != Fault::kNone) fault = found;
  float* const first = saved + plan->slots * blockSize;
  for (size_t wire = 0; wire < plan->lastWriters.size(); ++wire) {
    if (plan->lastWriters[wire] == part) first[wire] = thread.wires[wire * blockSize];
  }
}

void SplitSynth::runHead(const ComputeThread& audioThread) noexcept {
  if (!plan->steps[SynthPlan::kHead].empty()) runPart(SynthPlan::kHead, audioThread, !plan->controlUnits.empty());
}

void SplitSynth::runBody(const ComputeThread& thread) noexcept {
  prefetchToWrite(saved, savedFloats(*plan, blockSize) * sizeof(float));
  if (state->bodyThread() != thread.number) state->moveBody(thread.number, thread.wires);
  runPart(SynthPlan::kBody, thread, !plan->controlUnits.empty() && plan->steps[SynthPlan::kHead].empty());
  // Releases all that the body wrote, in the synth and in `saved`, to the audio thread.
  progress.store(Progress::kComputed, std::memory_order_release);
}

void SplitSynth::runTail(const ComputeThread& audioThread, World& world) noexcept {
  if (!plan->steps[SynthPlan::kTail].empty()) return runPart(SynthPlan::kTail, audioThread, false);
  if (hasFailed()) return;
  // What Out does, with no look at the units, whose memory is in another core's cache.
  for (const SynthPlan::Mix& mix : plan->mixes) {
    const int bus = state->buses()[mix.use] + static_cast<int>(mix.channel);
    const float* samples = saved + mix.slot * blockSize;
    if (world.mAudioBusTouched[bus] == world.mBufCounter) {
      add(audioBus(world, bus), samples, blockSize);
    } else {
      std::copy_n(samples, blockSize, audioBus(world, bus));
      world.mAudioBusTouched[bus] = world.mBufCounter;
    }
  }
}

}  // namespace nodesc
