#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "alsa_config.h"
#include "iec958_framer.h"
#include "negotiation.h"

namespace nodesc {

// One direction of an ALSA device, open and non-blocking. Results below zero are ALSA's error codes.
class Pcm {
 public:
  Pcm(const AlsaConfig& config, const std::string& name, snd_pcm_stream_t direction);

  snd_pcm_t* get() const { return pcm_.get(); }
  const std::string& name() const { return name_; }
  const PcmLayout& layout() const { return layout_; }

  // May be called again while the device is stopped.
  const PcmLayout& setUp(const PcmRequest& request);
  // Fixes how many frames one transfer moves, and how many must be available before one is due.
  void setPace(int periodSize, int threshold);
  // How many more frames must become available before a transfer is due.
  long missingFrames() const;
  // Frames between the converter and the next one to be transferred.
  int delay() const;

  int prepare();
  int read(float* const* channels);
  int write(const float* const* channels);
  int writeSilence(int frames);
  int discardCapturedPeriods();

 private:
  int transfer(int frames);
  int send(int frames);
  uint8_t* sampleAt(int channel, int frame);
  size_t stride() const { return layout_.format->bytes * (layout_.interleaved ? layout_.channels : 1); }
  std::string subject() const;

  const AlsaLibrary& alsa_ = alsa();
  const std::string name_;
  const bool playback_;
  std::unique_ptr<snd_pcm_t, int (*)(snd_pcm_t*)> pcm_;
  PcmLayout layout_;
  std::optional<Iec958Framer> framer_;
  int usedChannels_ = 0;
  int periodSize_ = 0;
  int threshold_ = 0;
  std::vector<uint8_t> period_;  // in the device's format; channels that we do not use stay silent
  std::vector<void*> planes_;
};

}  // namespace nodesc
