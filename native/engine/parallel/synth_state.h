#pragma once

#include <utility>

#include "engine/definitions/synth_plan.h"
#include "engine/host/sc.h"

namespace nodesc {

inline void runUnit(Unit* unit) { unit->mCalcFunc(unit, unit->mBufLength); }

// What a synth needs to follow its plan. It lies in the synth's own memory, after a second list of the units to
// compute, which takes the place of the engine's: first the control units that are awake, then all the others.
class SynthState {
 public:
  // Call it on a new synth. The plan must outlive it. `wires` are the engine's own.
  static void attach(Graph& synth, SynthPlan& plan, const float* wires) noexcept;
  static SynthState& of(Graph& synth) noexcept {
    return *reinterpret_cast<SynthState*>(synth.mCalcUnits + synth.mNumCalcUnits);
  }

  // Call it whenever a control is set or mapped.
  void noteControlChange() noexcept { isCurrent_ = false; }
  // Before anything but an ordinary block: every unit is computed, in the engine's order and in its wires.
  void makePlain() noexcept;
  // Before an ordinary block.
  void update() noexcept {
    if (!isCurrent_) refresh();
  }

  // Whether this block's control units should run through `runControlUnits`, to find those that have come to rest.
  bool isLookDue(int32_t block) const noexcept {
    return looks_ && static_cast<int32_t>(static_cast<uint32_t>(block) - nextLook_) >= 0;
  }
  void runControlUnits(bool look);
  // An ordinary block, all on the audio thread.
  void runWhole(int32_t block);

  // Points the body at the wires of a thread, the audio thread being 0.
  void moveBody(int thread, float* wires) noexcept;
  int bodyThread() const noexcept { return bodyThread_; }

  // False while a control follows an audio bus, a bus is out of range, or a done action would reach a neighbour.
  bool maySplit() const noexcept { return maySplit_; }
  // The first bus of each of the plan's uses.
  const int32_t* buses() const noexcept { return reinterpret_cast<const int32_t*>(this + 1); }

  Graph& synth;
  const SynthPlan& plan;
  // The engine's own list, by place.
  Unit* const* const units;

 private:
  SynthState(Graph& synth, const SynthPlan& plan, const float* wires) noexcept
      : synth(synth), plan(plan), units(synth.mCalcUnits), engineWires_(wires) {}

  Unit** listEnd() noexcept { return reinterpret_cast<Unit**>(this); }
  bool* resting() noexcept { return reinterpret_cast<bool*>(this + 1) + plan.buses.size() * sizeof(int32_t); }
  void useList(Unit** first) noexcept;
  void listAwake() noexcept;
  void refresh() noexcept;
  bool checkSplit() noexcept;
  bool runAndCompare(const SynthPlan::ControlUnit& control);

  const float* const engineWires_;
  uint32_t nextLook_ = 0, blocksBetweenLooks_ = 0;
  uint8_t bodyThread_ = 0;
  bool isCurrent_ = false, isPlain_ = true, someRest_ = false, looks_ = false, maySplit_ = false;
};

}  // namespace nodesc
