#include "engine/graph/renderer.h"

#include <algorithm>
#include <cmath>

namespace nodesc {

Renderer::Renderer(const EngineConfig& config, World& world, Bridge& bridge, std::function<void(int64_t)> computeBlock)
    : config_(config),
      world_(world),
      bridge_(bridge),
      computeBlock_(std::move(computeBlock)),
      offline_(config.offline()),
      blockSize_(config.blockSize),
      staged_(static_cast<size_t>(config.device.inputs) * blockSize_),
      position_(blockSize_) {}

void Renderer::render(const float* const* inputs, float* const* outputs, size_t start, int frames) noexcept {
  inputDelayed_ |= !offline_ && frames % blockSize_ != 0;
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
  bridge_.clock.advance(frames);
}

void Renderer::stageInputs(const float* const* inputs, size_t start, int position, int frames) noexcept {
  for (int channel = 0; inputs && channel < config_.device.inputs; ++channel) {
    std::copy_n(inputs[channel] + start, frames, staged_.begin() + channel * blockSize_ + position);
  }
}

void Renderer::renderBlock() noexcept {
  std::copy(staged_.begin(), staged_.end(), audioBus(world_, world_.mNumOutputs));
  std::fill_n(world_.mAudioBusTouched + world_.mNumOutputs, world_.mNumInputs, world_.mBufCounter);
  computeBlock_(blocks_);
  ++blocks_;
  // It wraps, and comes round after 66 days at the usual rates.
  world_.mBufCounter = static_cast<int32_t>(static_cast<uint32_t>(world_.mBufCounter) + 1);
}

void Renderer::copyOutputs(float* const* outputs, size_t start, int frames) noexcept {
  for (uint32_t channel = 0; channel < world_.mNumOutputs; ++channel) {
    float* samples = outputs[channel] + start;
    if (world_.mAudioBusTouched[channel] != static_cast<int32_t>(static_cast<uint32_t>(world_.mBufCounter) - 1)) {
      std::fill_n(samples, frames, 0.f);
      continue;
    }
    std::copy_n(audioBus(world_, channel) + position_, frames, samples);
    if (!offline_ || config_.clip) protect(samples, frames);
  }
}

void Renderer::protect(float* samples, int frames) noexcept {
  Metrics& metrics = bridge_.metrics;
  for (float* sample = samples; sample != samples + frames; ++sample) {
    if (std::abs(*sample) <= 1) continue;
    if (!std::isfinite(*sample)) {
      *sample = 0;
      metrics.invalidSamples.fetch_add(1, std::memory_order_relaxed);
    } else if (config_.clip) {
      *sample = std::copysign(1.f, *sample);
      metrics.clippedSamples.fetch_add(1, std::memory_order_relaxed);
    }
  }
}

}  // namespace nodesc
