#include "negotiation.h"

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "alsa_library.h"

namespace nodesc {
namespace {

// ALSA's parameter sets are opaque, and meant to be copied byte for byte.
template <typename Set>
class Parameters {
 public:
  explicit Parameters(size_t bytes) : words_(bytes / sizeof(uint64_t) + 1) {}
  operator Set*() { return reinterpret_cast<Set*>(words_.data()); }

 private:
  std::vector<uint64_t> words_;
};

using HardwareParameters = Parameters<snd_pcm_hw_params_t>;

void expect(int result, const char* what) {
  if (result < 0) throw std::runtime_error(std::string("refused ") + what + ": " + alsa().snd_strerror(result));
}

// Channels come first, since many devices offer their best format only with fewer of them.
void requireChannels(snd_pcm_t* pcm, HardwareParameters& parameters, const PcmRequest& request) {
  unsigned int channels = 0;
  expect(alsa().snd_pcm_hw_params_get_channels_max(parameters, &channels), "to count its channels");
  const int wanted = request.takesFewerChannels ? std::min<unsigned int>(request.channels, channels) : request.channels;
  if (channels < static_cast<unsigned int>(wanted)) {
    throw std::runtime_error("has only " + std::to_string(channels) + " of the " + std::to_string(wanted) +
                             " channels asked for. Ask for fewer, or choose another device");
  }
  channels = std::max(wanted, 1);
  expect(alsa().snd_pcm_hw_params_set_channels_min(pcm, parameters, &channels), "the channel count");
}

void chooseAccess(snd_pcm_t* pcm, HardwareParameters& parameters, PcmLayout& layout) {
  for (const auto access : {SND_PCM_ACCESS_RW_INTERLEAVED, SND_PCM_ACCESS_RW_NONINTERLEAVED,
                            SND_PCM_ACCESS_MMAP_INTERLEAVED, SND_PCM_ACCESS_MMAP_NONINTERLEAVED}) {
    if (alsa().snd_pcm_hw_params_set_access(pcm, parameters, access) < 0) continue;
    layout.interleaved = access == SND_PCM_ACCESS_RW_INTERLEAVED || access == SND_PCM_ACCESS_MMAP_INTERLEAVED;
    layout.mapped = access == SND_PCM_ACCESS_MMAP_INTERLEAVED || access == SND_PCM_ACCESS_MMAP_NONINTERLEAVED;
    return;
  }
  throw std::runtime_error("lays its samples out in an unusual way. Use it through ALSA's plug or plughw");
}

const SampleFormat& chooseFormat(snd_pcm_t* pcm, HardwareParameters& parameters) {
  for (const SampleFormat& format : kSampleFormats) {
    if (alsa().snd_pcm_hw_params_set_format(pcm, parameters, format.id) >= 0) return format;
  }
  throw std::runtime_error(
      "takes none of the formats FLOAT_LE, S32_LE, S24_LE, S24_3LE, S16_LE and IEC958_SUBFRAME_LE. Use it through "
      "ALSA's plug or plughw");
}

void chooseSizes(snd_pcm_t* pcm, HardwareParameters& parameters, const PcmRequest& request) {
  unsigned int fewestPeriods = 2;
  expect(alsa().snd_pcm_hw_params_set_periods_min(pcm, parameters, &fewestPeriods, nullptr), "two periods");
  snd_pcm_uframes_t period = request.periodSize;
  int rounding = 0;
  expect(alsa().snd_pcm_hw_params_set_period_size_near(pcm, parameters, &period, &rounding), "the period size");
  snd_pcm_uframes_t buffer = period * request.periods;
  expect(alsa().snd_pcm_hw_params_set_buffer_size_near(pcm, parameters, &buffer), "the buffer size");
}

}  // namespace

PcmLayout negotiate(snd_pcm_t* pcm, const PcmRequest& request) {
  const AlsaLibrary& api = alsa();
  HardwareParameters parameters(api.snd_pcm_hw_params_sizeof());
  PcmLayout layout;
  expect(api.snd_pcm_hw_params_any(pcm, parameters), "every configuration");
  // An engine that can still take the hardware's rate sounds better, and sooner, than ALSA's resampler.
  expect(api.snd_pcm_hw_params_set_rate_resample(pcm, parameters, request.rate == Rate::kNeeded), "its own rate");
  requireChannels(pcm, parameters, request);
  unsigned int rate = request.sampleRate;
  expect(api.snd_pcm_hw_params_set_rate_near(pcm, parameters, &rate, nullptr), "the sample rate");
  chooseAccess(pcm, parameters, layout);
  layout.format = &chooseFormat(pcm, parameters);
  unsigned int channels = 0;
  expect(api.snd_pcm_hw_params_set_channels_first(pcm, parameters, &channels), "the channel count");
  chooseSizes(pcm, parameters, request);
  expect(api.snd_pcm_hw_params(pcm, parameters), "the configuration that it had offered");

  snd_pcm_uframes_t period = 0;
  snd_pcm_uframes_t buffer = 0;
  int rounding = 0;
  expect(api.snd_pcm_hw_params_get_period_size(parameters, &period, &rounding), "to tell its period size");
  expect(api.snd_pcm_hw_params_get_buffer_size(parameters, &buffer), "to tell its buffer size");
  layout.channels = static_cast<int>(channels);
  layout.sampleRate = static_cast<int>(rate);
  layout.periodSize = std::max(static_cast<int>(period), 1);
  layout.bufferSize = static_cast<int>(buffer);
  return layout;
}

void setWakeThreshold(snd_pcm_t* pcm, int frames) {
  const AlsaLibrary& api = alsa();
  Parameters<snd_pcm_sw_params_t> parameters(api.snd_pcm_sw_params_sizeof());
  snd_pcm_uframes_t never = 0;
  expect(api.snd_pcm_sw_params_current(pcm, parameters), "to tell its thresholds");
  expect(api.snd_pcm_sw_params_get_boundary(parameters, &never), "to tell its thresholds");
  expect(api.snd_pcm_sw_params_set_start_threshold(pcm, parameters, never), "the start threshold");
  expect(api.snd_pcm_sw_params_set_avail_min(pcm, parameters, frames), "the wake threshold");
  expect(api.snd_pcm_sw_params(pcm, parameters), "the thresholds");
}

}  // namespace nodesc
