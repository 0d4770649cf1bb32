#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "engine/bridge/bridge.h"
#include "engine/config.h"
#include "engine/host/sc.h"

namespace nodesc {

// Turns the engine's fixed blocks into any number of frames.
class Renderer {
 public:
  // `computeBlock` gets the number of the block, and finds the inputs on their buses.
  Renderer(const EngineConfig& config, World& world, Bridge& bridge, std::function<void(int64_t)> computeBlock);

  // Works on frames `start` to `start + frames` of each channel. Null inputs are silent.
  void render(const float* const* inputs, float* const* outputs, size_t start, int frames) noexcept;
  int64_t blocksRendered() const noexcept { return blocks_; }

 private:
  void stageInputs(const float* const* inputs, size_t start, int position, int frames) noexcept;
  void renderBlock() noexcept;
  void copyOutputs(float* const* outputs, size_t start, int frames) noexcept;
  void protect(float* samples, int frames) noexcept;

  const EngineConfig& config_;
  World& world_;
  Bridge& bridge_;
  const std::function<void(int64_t)> computeBlock_;
  const bool offline_;
  const int blockSize_;
  // One block for each input.
  std::vector<float> staged_;
  // Frames of the last block that have been handed out.
  int position_;
  int64_t blocks_ = 0;
  // A live period that is no multiple of the block needs a block before its input is all there, so from then on the
  // input runs one block late.
  bool inputDelayed_ = false;
};

}  // namespace nodesc
