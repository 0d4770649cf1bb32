#pragma once

#include <memory>
#include <string>
#include <vector>

#include "alsa_library.h"
#include "negotiation.h"

namespace nodesc {

// One direction of an ALSA device, open, set up and non-blocking. Results below zero are ALSA's error codes.
class Pcm {
 public:
  Pcm(const std::string& name, snd_pcm_stream_t direction, const PcmRequest& request);

  snd_pcm_t* get() const { return pcm_.get(); }
  const std::string& name() const { return name_; }
  const PcmLayout& layout() const { return layout_; }

  // Fixes how many frames one transfer moves, and how many must be available before one is due.
  void setPace(int periodSize, int threshold);
  // How many more frames must become available before a transfer is due.
  long missingFrames() const;

  int read(float* const* channels);
  int write(const float* const* channels);
  int writeSilence(int frames);
  int discardCapturedPeriods();

 private:
  int transfer(int frames);
  uint8_t* sampleAt(int channel, int frame);
  size_t stride() const { return layout_.format->bytes * (layout_.interleaved ? layout_.channels : 1); }
  std::string subject() const;

  const AlsaLibrary& alsa_ = alsa();
  const std::string name_;
  const bool playback_;
  const int usedChannels_;
  std::unique_ptr<snd_pcm_t, int (*)(snd_pcm_t*)> pcm_;
  PcmLayout layout_;
  int periodSize_ = 0;
  int threshold_ = 0;
  std::vector<uint8_t> period_;  // in the device's format; channels that we do not use stay silent
  std::vector<void*> planes_;
};

}  // namespace nodesc
