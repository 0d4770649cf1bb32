#pragma once

#include "engine/config.h"

namespace nodesc {

// Decides, block by block, whether sharing the work pays. The samples are the same either way.
class SplitPolicy {
 public:
  struct Timing {
    Clock::duration block{};
    // How long the audio thread waited for helpers, and the part of that which came in waits too long to be for work.
    Clock::duration waited{}, stalled{};
    Clock::duration helped{};
  };

  SplitPolicy(const EngineConfig& config, double blockSeconds);

  bool shouldSplit() const noexcept { return splits_; }
  void noteBlock(const Timing& timing) noexcept;

 private:
  const bool always_;
  const double blockSeconds_, startAbove_;
  const bool isOffline_;
  bool splits_;
  // All in seconds: what one thread would need for a block,
  double cost_ = 0;
  // what splitting has saved of late, and how long to do without it once that is used up.
  double credit_, pause_, pauseLeft_ = 0;
};

}  // namespace nodesc
