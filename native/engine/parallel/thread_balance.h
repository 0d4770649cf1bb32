#pragma once

#include <utility>

namespace nodesc {

// Chooses the thread that is to compute a body. That is the one that did last time, but for a slow drift to the
// helpers. Taking work from each other evens out the bodies alone, whereas the audio thread has the tails too, and
// should run those while the helpers are still busy.
class ThreadBalance {
 public:
  explicit ThreadBalance(int threads) : helpers_(threads - 1) {}

  int choose(int lastThread, bool hasHead) noexcept {
    // A head runs on the audio thread, and its units lie among the body's, so such a synth is best kept there.
    if (hasHead) return lastThread != 0 && std::exchange(takesBack_, false) ? 0 : lastThread;
    if (lastThread != 0) return lastThread;
    hasOneToGive_ = true;
    return std::exchange(gives_, false) ? (lastHelper_ = lastHelper_ % helpers_ + 1) : 0;
  }

  // `hasWaited` is whether the audio thread came to the tail of a body that was not ready.
  void notePass(int bodies, bool hasWaited) noexcept {
    if (bodies < kMinBodies) return;
    passesWithoutWait_ = hasWaited ? 0 : passesWithoutWait_ + 1;
    if (passesWithoutWait_ == kPassesToGive) {
      passesWithoutWait_ = 0;
      gives_ = true;
    }
    if (++passes_ % kPassesToTakeBack == 0) takesBack_ = std::exchange(hasOneToGive_, false);
  }

 private:
  // Among fewer, one synth is too large a step.
  static constexpr int kMinBodies = 16;
  static constexpr unsigned kPassesToGive = 3, kPassesToTakeBack = 8;

  const int helpers_;
  int lastHelper_ = 0;
  unsigned passes_ = 0, passesWithoutWait_ = 0;
  bool gives_ = false, takesBack_ = false, hasOneToGive_ = false;
};

}  // namespace nodesc
