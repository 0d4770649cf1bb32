#include "duplex.h"

#include <algorithm>
#include <stdexcept>

#include "../jack/jack_library.h"
#include "alsa_devices.h"

namespace nodesc {
namespace {

// Input is read as soon as it comes, so spare room costs no latency. It covers a slow start of the output.
constexpr int kSpareCapturePeriods = 13;

}  // namespace

Duplex::Duplex(const DriverConfig& config, Rate rate, const ProcessorSwitch& processorSwitch) {
  divertAlsaMessages();
  const std::string output = config.device.empty() ? "default" : config.device;
  const std::string input = config.inputDevice.empty() ? output : config.inputDevice;
  if (leadsToJack(output) || (config.inputs > 0 && leadsToJack(input))) {
    jack();  // or the plugin's libjack would print
    jackPermit_.emplace(JackPermit::defaultServer(), &processorSwitch);
  }
  open(config, rate, output, input);
  if (jackPermit_) jackPermit_->finishOpening();

  periodSize_ = (playback_ ? playback_ : capture_)->layout().periodSize;
  if (capture_) {
    capture_->setPace(periodSize_, periodSize_);
    directions_.push_back(&*capture_);
  }
  if (playback_) {
    // A device may insist on a larger buffer than was asked for. Keeping it partly empty keeps the latency.
    const int buffer = playback_->layout().bufferSize;
    queuedFrames_ = static_cast<int>(std::min<int64_t>(buffer, int64_t{periodSize_} * std::max(config.periods, 2)));
    playback_->setPace(periodSize_, buffer - queuedFrames_ + periodSize_);
    directions_.push_back(&*playback_);
  }
  // Where this works, both start on the same sample.
  if (capture_ && playback_) alsa().snd_pcm_link(capture_->get(), playback_->get());
}

void Duplex::open(const DriverConfig& config, Rate rate, const std::string& output, const std::string& input) {
  PcmRequest out{config.outputs, config.sampleRate, rate, config.periodSize, config.periods};
  // With no channels at all, a silent output still gives the pace.
  if (config.outputs > 0 || config.inputs == 0) playback_.emplace(output, SND_PCM_STREAM_PLAYBACK, out);
  if (config.inputs == 0) return;

  PcmRequest in{config.inputs, config.sampleRate, rate, config.periodSize, config.periods + kSpareCapturePeriods};
  if (playback_) {
    in.sampleRate = playback_->layout().sampleRate;
    in.rate = Rate::kNeeded;
    in.periodSize = playback_->layout().periodSize;
  }
  const PcmLayout& captured = capture_.emplace(input, SND_PCM_STREAM_CAPTURE, in).layout();
  if (!playback_ || (captured.sampleRate == in.sampleRate && captured.periodSize <= in.periodSize + 1)) return;

  // The input is the less flexible one, so the output follows it.
  out.sampleRate = captured.sampleRate;
  out.rate = Rate::kNeeded;
  out.periodSize = captured.periodSize;
  if (playback_.emplace(output, SND_PCM_STREAM_PLAYBACK, out).layout().sampleRate == captured.sampleRate) return;
  throw std::runtime_error("The ALSA output device '" + output + "' runs at " + std::to_string(in.sampleRate) +
                           " Hz, but the input device '" + input + "' at " + std::to_string(captured.sampleRate) +
                           " Hz. Use one of them through ALSA's plug or plughw.");
}

DriverInfo Duplex::info() const {
  const Pcm& main = *directions_.back();
  return {"alsa", main.name(), main.layout().sampleRate, periodSize_, false};
}

int Duplex::restart() {
  const AlsaLibrary& api = alsa();
  for (Pcm* pcm : directions_) api.snd_pcm_drop(pcm->get());
  for (Pcm* pcm : directions_) {
    if (const int error = api.snd_pcm_prepare(pcm->get()); error < 0) return error;
  }
  if (const int error = playback_ ? playback_->writeSilence(queuedFrames_) : 0; error < 0) return error;
  for (Pcm* pcm : directions_) {
    if (api.snd_pcm_state(pcm->get()) == SND_PCM_STATE_RUNNING) continue;
    if (const int error = api.snd_pcm_start(pcm->get()); error < 0) return error;
  }
  // What was captured while the output started would stay in the queue for good, as latency.
  return capture_ && playback_ ? capture_->discardCapturedPeriods() : 0;
}

}  // namespace nodesc
