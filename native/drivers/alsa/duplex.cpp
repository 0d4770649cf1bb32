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

Duplex::Duplex(const DriverConfig& config, Rate rate, const ProcessorSwitch& processorSwitch) : config_(config) {
  const AlsaConfig definitions;
  const std::string output = config.device.empty() ? "default" : config.device;
  const std::string input = config.inputDevice.empty() ? output : config.inputDevice;
  if (leadsToJack(definitions, output) || (config.inputs > 0 && leadsToJack(definitions, input))) {
    jack();  // or the plugin's libjack would print
    jackPermit_.emplace(JackPermit::defaultServer(), &processorSwitch);
  }
  // With no channels at all, a silent output still gives the pace.
  if (config.outputs > 0 || config.inputs == 0) playback_.emplace(definitions, output, SND_PCM_STREAM_PLAYBACK);
  if (config.inputs > 0) capture_.emplace(definitions, input, SND_PCM_STREAM_CAPTURE);
  if (capture_) directions_.push_back(&*capture_);
  if (playback_) directions_.push_back(&*playback_);
  setUp(rate);
  if (jackPermit_) jackPermit_->finishOpening();
  // Where this works, both start on the same sample.
  if (capture_ && playback_) alsa().snd_pcm_link(capture_->get(), playback_->get());
}

void Duplex::setUp(Rate rate) {
  negotiateBoth(rate);
  const PcmLayout& main = directions_.back()->layout();
  config_.sampleRate = main.sampleRate;
  config_.periodSize = main.periodSize;
  // A device may insist on a larger buffer than was asked for. Keeping it partly empty keeps the latency.
  queuedFrames_ = static_cast<int>(std::min<int64_t>(main.bufferSize, int64_t{main.periodSize} * config_.periods));
  if (capture_) capture_->setPace(main.periodSize, main.periodSize);
  if (playback_) playback_->setPace(main.periodSize, main.bufferSize - queuedFrames_ + main.periodSize);
}

void Duplex::negotiateBoth(Rate rate) {
  PcmRequest out{config_.outputs, config_.fitsChannels, config_.sampleRate, rate, config_.periodSize, config_.periods};
  if (playback_) playback_->setUp(out);
  if (!capture_) return;

  PcmRequest in = out;
  in.channels = config_.inputs;
  in.periods += kSpareCapturePeriods;
  if (playback_) {
    in.sampleRate = playback_->layout().sampleRate;
    in.rate = Rate::kNeeded;
    in.periodSize = playback_->layout().periodSize;
  }
  const PcmLayout& captured = capture_->setUp(in);
  if (!playback_ || (captured.sampleRate == in.sampleRate && captured.periodSize <= in.periodSize + 1)) return;

  // The input is the less flexible one, so the output follows it.
  out.sampleRate = captured.sampleRate;
  out.rate = Rate::kNeeded;
  out.periodSize = captured.periodSize;
  if (playback_->setUp(out).sampleRate == captured.sampleRate) return;
  throw std::runtime_error("The ALSA output device '" + playback_->name() + "' runs at " +
                           std::to_string(in.sampleRate) + " Hz, but the input device '" + capture_->name() + "' at " +
                           std::to_string(captured.sampleRate) + " Hz. Use one of them through ALSA's plug or plughw.");
}

// More periods come first, since the period also sets how evenly commands are taken.
bool Duplex::lengthen() {
  const DriverInfo before = info();
  for (int* size : {&config_.periods, &config_.periodSize}) {
    config_.periods = std::max(queuedFrames_ / config_.periodSize, 2);
    *size *= 2;
    stop();
    setUp(Rate::kNeeded);
    if (config_.sampleRate != before.sampleRate) {
      throw std::runtime_error(nameOfDevice(before) + " changed its sample rate.");
    }
    if (queuedFrames_ > before.queuedFrames) return true;
  }
  return false;
}

DriverInfo Duplex::info() const {
  const Latency expected{capture_ ? config_.periodSize : 0, playback_ ? queuedFrames_ - config_.periodSize : 0};
  return {"alsa", directions_.back()->name(), config_.sampleRate, config_.periodSize, false, expected, queuedFrames_};
}

std::optional<Latency> Duplex::readLatency() const {
  const Latency latency{capture_ ? capture_->delay() : 0, playback_ ? playback_->delay() : 0};
  return latency.input < 0 || latency.output < 0 ? std::nullopt : std::optional(latency);
}

void Duplex::stop() {
  for (Pcm* pcm : directions_) alsa().snd_pcm_drop(pcm->get());
}

int Duplex::restart() {
  const AlsaLibrary& api = alsa();
  stop();
  for (Pcm* pcm : directions_) {
    if (const int error = pcm->prepare(); error < 0) return error;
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
