#pragma once

#include "../stream.h"
#include "sample_formats.h"

namespace nodesc {

struct PcmRequest {
  int channels;
  bool takesFewerChannels;
  int sampleRate;
  Rate rate;
  int periodSize;
  int periods;
};

// What a device agreed to.
struct PcmLayout {
  const SampleFormat* format = nullptr;
  bool interleaved = true;
  bool mapped = false;
  int channels = 0;
  int sampleRate = 0;
  int periodSize = 0;
  int bufferSize = 0;
};

// Sets a device up as near to the request as it goes. What it throws continues a sentence that names the device.
PcmLayout negotiate(snd_pcm_t* pcm, const PcmRequest& request);

// Makes the device wake poll() when this many frames are available, and start only when told to. Throws likewise.
void setWakeThreshold(snd_pcm_t* pcm, int frames);

}  // namespace nodesc
