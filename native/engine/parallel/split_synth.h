#pragma once

#include <atomic>

#include "engine/parallel/synth_state.h"
#include "engine/support/fault_trap.h"

namespace nodesc {

// A thread that computes synths: the audio thread, which is number 0, or a helper.
struct ComputeThread {
  int number;
  float* wires;
  FaultTrap& trap;
};

// One block of one synth, on its way through the parts of its plan.
struct alignas(64) SplitSynth {
  enum class Progress : uint8_t { kWaiting, kWantsTurn, kHasTurn, kComputed };

  // The one that this thread is computing a part of, if any.
  static SplitSynth* current() noexcept;
  // How many floats `saved` must have.
  static size_t savedFloats(const SynthPlan& plan, int blockSize) noexcept {
    return plan.slots * blockSize + (plan.lastWriters.size() + 15) / 16 * 16;
  }

  void runHead(const ComputeThread& audioThread) noexcept;
  void runBody(const ComputeThread& thread) noexcept;
  void runTail(const ComputeThread& audioThread, World& world) noexcept;
  // Keeps a done action for the audio thread. The plan lets only those through that concern this synth or its group.
  void deferDoneAction(int action) noexcept { doneActions |= 1 << action; }
  bool hasFailed() const noexcept { return fault != Fault::kNone || threw; }

  // What this synth would have left as the first sample of each wire.
  const float* firstSamples() const noexcept { return saved + plan->slots * blockSize; }

  Node* node;
  // Null for a synth that is to be freed.
  SynthState* state;
  const SynthPlan* plan;
  // The signals that pass between the parts, and then `firstSamples`.
  float* saved;
  int blockSize;
  // One bit for each action.
  uint16_t doneActions;
  Fault fault;
  bool threw, lacksMemory, looks;
  std::atomic<Progress> progress;

 private:
  void runPart(SynthPlan::Part part, const ComputeThread& thread, bool withControlUnits) noexcept;
};

}  // namespace nodesc
