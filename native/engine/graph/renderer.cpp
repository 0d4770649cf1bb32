#include "engine/graph/renderer.h"

#include <algorithm>
#include <cmath>

#include "engine/core.h"

namespace nodesc {

Renderer::Renderer(Core& core)
    : core_(core),
      blockSize_(core.config.blockSize),
      staged_(static_cast<size_t>(core.config.device.inputs) * blockSize_),
      position_(blockSize_) {}

void Renderer::render(const float* const* inputs, float* const* outputs, size_t start, int frames) noexcept {
  inputDelayed_ |= !core_.offline && frames % blockSize_ != 0;
  for (int left = frames; left > 0;) {
    if (position_ == blockSize_) {
      if (!inputDelayed_) {
        std::fill(staged_.begin(), staged_.end(), 0.f);
        stageInputs(inputs, start, 0, std::min(left, blockSize_));
      }
      renderBlock();
      position_ = 0;
    }
    const int count = std::min(left, blockSize_ - position_);
    if (inputDelayed_) stageInputs(inputs, start, position_, count);
    copyOutputs(outputs, start, count);
    position_ += count;
    start += count;
    left -= count;
  }
  core_.bridge.clock.advance(frames);
}

void Renderer::stageInputs(const float* const* inputs, size_t start, int position, int frames) noexcept {
  for (int channel = 0; inputs && channel < core_.config.device.inputs; ++channel) {
    std::copy_n(inputs[channel] + start, frames, staged_.begin() + channel * blockSize_ + position);
  }
}

void Renderer::renderBlock() noexcept {
  World& world = *core_.world;
  std::copy(staged_.begin(), staged_.end(), audioBus(world, world.mNumOutputs));
  std::fill_n(world.mAudioBusTouched + world.mNumOutputs, world.mNumInputs, world.mBufCounter);
  core_.scheduler.runBlock(blocks_);
  core_.rings.beforeBlock();
  core_.tree.run();
  core_.rings.afterBlock();
  core_.jobs.settleIfOffline();
  // The counter wraps after 33 days at the usual rates, which is harmless: it is only compared for equality.
  world.mBufCounter = static_cast<int32_t>(++blocks_);
}

void Renderer::copyOutputs(float* const* outputs, size_t start, int frames) noexcept {
  const World& world = *core_.world;
  for (uint32_t channel = 0; channel < world.mNumOutputs; ++channel) {
    float* samples = outputs[channel] + start;
    if (world.mAudioBusTouched[channel] != static_cast<int32_t>(blocks_ - 1)) {
      std::fill_n(samples, frames, 0.f);
      continue;
    }
    std::copy_n(audioBus(world, channel) + position_, frames, samples);
    if (!core_.offline || core_.config.clip) protect(samples, frames);
  }
}

void Renderer::protect(float* samples, int frames) noexcept {
  Metrics& metrics = core_.bridge.metrics;
  for (float* sample = samples; sample != samples + frames; ++sample) {
    if (std::abs(*sample) <= 1) continue;
    if (!std::isfinite(*sample)) {
      *sample = 0;
      metrics.invalidSamples.fetch_add(1, std::memory_order_relaxed);
    } else if (core_.config.clip) {
      *sample = std::copysign(1.f, *sample);
      metrics.clippedSamples.fetch_add(1, std::memory_order_relaxed);
    }
  }
}

}  // namespace nodesc
