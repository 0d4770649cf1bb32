#pragma once

#include "engine/host/sc.h"

namespace nodesc {

// Follows a unit's trigger input. Some UGens look at every sample of an audio-rate one, and others at the first of
// each block, so a rise in either sense counts.
class TriggerWatch {
 public:
  bool rises(const Unit& unit, int input, int frames) const noexcept {
    const float* samples = unit.mInBuf[input];
    if (samples[0] > 0 && !(firstWasHigh_ && lastWasHigh_)) return true;
    for (int i = 1, count = countOf(unit, input, frames); i < count; ++i) {
      if (samples[i] > 0 && !(samples[i - 1] > 0)) return true;
    }
    return false;
  }

  // Call it only for a block that the unit computes, and beforehand: its output may overwrite its input.
  void follow(const Unit& unit, int input) noexcept {
    firstWasHigh_ = unit.mInBuf[input][0] > 0;
    lastWasHigh_ = unit.mInBuf[input][countOf(unit, input, unit.mBufLength) - 1] > 0;
  }

 private:
  static int countOf(const Unit& unit, int input, int frames) noexcept {
    return unit.mInput[input]->mCalcRate == calc_FullRate ? frames : 1;
  }

  bool firstWasHigh_ = false, lastWasHigh_ = false;
};

}  // namespace nodesc
