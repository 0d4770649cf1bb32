#pragma once

#include <cstdint>
#include <utility>

#include "engine/host/sc.h"

namespace nodesc {

// Each bus is stamped with the block in which it was last written, and counts as silent in any other. The count of
// blocks comes round after 66 days at the usual rates, when a bus left alone would sound its last block again. So old
// stamps are brought forward four times in each round.
class BusStamps {
 public:
  void keepFresh(World& world) noexcept {
    const auto now = static_cast<uint32_t>(world.mBufCounter);
    if (std::exchange(quarter_, now >> 30) == now >> 30) return;
    bringForward(world.mAudioBusTouched, world.mNumAudioBusChannels, now);
    bringForward(world.mControlBusTouched, world.mNumControlBusChannels, now);
  }

 private:
  static void bringForward(int32_t* stamps, uint32_t count, uint32_t now) noexcept {
    // InFeedback looks one block back.
    constexpr uint32_t kOld = 16;
    for (int32_t* stamp = stamps; stamp != stamps + count; ++stamp) {
      if (now - static_cast<uint32_t>(*stamp) > kOld) *stamp = static_cast<int32_t>(now - kOld);
    }
  }

  uint32_t quarter_ = 0;
};

}  // namespace nodesc
