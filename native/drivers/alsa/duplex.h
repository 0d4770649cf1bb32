#pragma once

#include <optional>
#include <vector>

#include "../jack/jack_permit.h"
#include "alsa_pcm.h"

namespace nodesc {

// The output and input of a stream, or just one of them, moving the same period size in step.
class Duplex {
 public:
  Duplex(const DriverConfig& config, Rate rate, const ProcessorSwitch& processorSwitch);

  DriverInfo info() const;
  const std::vector<Pcm*>& directions() const { return directions_; }

  // What the device says of its delays at this moment, if it answers.
  std::optional<Latency> readLatency() const;
  // Sets the open device up again with about twice the queue, and returns whether it got any longer. May throw.
  bool lengthen();

  // Starts from any state with the same amount of silence queued, so the latency is the same after an xrun.
  // These return zero, or ALSA's error code.
  int restart();
  int read(float* const* channels) { return capture_ ? capture_->read(channels) : 0; }
  int write(const float* const* channels) { return playback_ ? playback_->write(channels) : 0; }

 private:
  void setUp(Rate rate);
  void negotiateBoth(Rate rate);
  void stop();

  DriverConfig config_;  // with the rate and period that the device agreed to
  std::optional<JackPermit> jackPermit_;
  std::optional<Pcm> playback_;
  std::optional<Pcm> capture_;
  std::vector<Pcm*> directions_;  // capture first
  int queuedFrames_ = 0;
};

}  // namespace nodesc
