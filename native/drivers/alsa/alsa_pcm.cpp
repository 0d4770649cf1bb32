#include "alsa_pcm.h"

#include <algorithm>
#include <stdexcept>

#include "../library_messages.h"
#include "alsa_devices.h"

namespace nodesc {
namespace {

const char* remedyFor(int error) {
  // ALSA reports a card that it may not open as one that does not exist.
  switch (cardsAreForbidden() ? EACCES : -error) {
    case EBUSY:
      return "Another program holds it: stop that program, or use a shared device such as 'default'.";
    case EACCES:
    case EPERM:
      return "This user may not open the sound card. Join the group 'audio' (sudo usermod -aG audio $USER) and log in "
             "again. For a systemd service, set SupplementaryGroups=audio.";
    default:
      return "listDevices() names the devices.";
  }
}

}  // namespace

Pcm::Pcm(const AlsaConfig& config, const std::string& name, snd_pcm_stream_t direction)
    : name_(name), playback_(direction == SND_PCM_STREAM_PLAYBACK), pcm_(nullptr, alsa_.snd_pcm_close) {
  const LibraryMessages messages;
  snd_pcm_t* opened = nullptr;
  if (const int error = alsa_.snd_pcm_open_lconf(&opened, name.c_str(), direction, SND_PCM_NONBLOCK, config.get());
      error < 0) {
    throw std::runtime_error(subject() + "cannot be opened: " + alsa_.snd_strerror(error) + messages.inParentheses() +
                             ". " + remedyFor(error));
  }
  pcm_.reset(opened);
}

const PcmLayout& Pcm::setUp(const PcmRequest& request) {
  if (layout_.format != nullptr) alsa_.snd_pcm_hw_free(get());
  const LibraryMessages messages;
  try {
    layout_ = negotiate(get(), request);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(subject() + error.what() + messages.inParentheses() + ".");
  }
  usedChannels_ = std::min(request.channels, layout_.channels);
  framer_.reset();
  if (layout_.format->id == SND_PCM_FORMAT_IEC958_SUBFRAME_LE) framer_.emplace(layout_.sampleRate);
  return layout_;
}

std::string Pcm::subject() const {
  return std::string("The ALSA ") + (playback_ ? "output" : "input") + " device '" + name_ + "' ";
}

void Pcm::setPace(int periodSize, int threshold) {
  periodSize_ = periodSize;
  threshold_ = threshold;
  period_.assign(layout_.format->bytes * layout_.channels * periodSize, 0);
  planes_.resize(layout_.channels);
  try {
    if (threshold > layout_.bufferSize) throw std::runtime_error("has too small a buffer. Lower periodSize");
    setWakeThreshold(get(), threshold);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(subject() + error.what() + ".");
  }
}

long Pcm::missingFrames() const {
  const long available = alsa_.snd_pcm_avail(get());
  if (available < 0) return available;
  if (available > layout_.bufferSize) return -EPIPE;
  return std::max(threshold_ - available, 0L);
}

int Pcm::delay() const {
  snd_pcm_sframes_t frames = 0;
  const int error = alsa_.snd_pcm_delay(get(), &frames);
  return error < 0 ? error : static_cast<int>(frames);
}

int Pcm::prepare() {
  if (framer_) framer_->restart();
  return alsa_.snd_pcm_prepare(get());
}

uint8_t* Pcm::sampleAt(int channel, int frame) {
  const size_t channelStride = layout_.format->bytes * (layout_.interleaved ? 1 : periodSize_);
  return period_.data() + channel * channelStride + frame * stride();
}

int Pcm::transfer(int frames) {
  for (int done = 0; done < frames;) {
    const snd_pcm_uframes_t left = frames - done;
    long moved = 0;
    if (layout_.interleaved) {
      uint8_t* const data = sampleAt(0, done);
      moved = playback_ ? (layout_.mapped ? alsa_.snd_pcm_mmap_writei : alsa_.snd_pcm_writei)(get(), data, left)
                        : (layout_.mapped ? alsa_.snd_pcm_mmap_readi : alsa_.snd_pcm_readi)(get(), data, left);
    } else {
      for (int channel = 0; channel < layout_.channels; ++channel) planes_[channel] = sampleAt(channel, done);
      const auto write = layout_.mapped ? alsa_.snd_pcm_mmap_writen : alsa_.snd_pcm_writen;
      const auto read = layout_.mapped ? alsa_.snd_pcm_mmap_readn : alsa_.snd_pcm_readn;
      moved = (playback_ ? write : read)(get(), planes_.data(), left);
    }
    // The device had announced these frames, so it has lost its place.
    if (moved == 0 || moved == -EAGAIN) return -EPIPE;
    if (moved < 0) return static_cast<int>(moved);
    done += static_cast<int>(moved);
  }
  return 0;
}

int Pcm::send(int frames) {
  if (framer_) {
    for (int channel = 0; channel < layout_.channels; ++channel)
      framer_->wrap(sampleAt(channel, 0), stride(), channel, frames);
    framer_->advance(frames);
  }
  return transfer(frames);
}

int Pcm::read(float* const* channels) {
  if (const int error = transfer(periodSize_); error < 0) return error;
  for (int channel = 0; channel < usedChannels_; ++channel) {
    layout_.format->decode(sampleAt(channel, 0), stride(), channels[channel], periodSize_);
  }
  return 0;
}

int Pcm::write(const float* const* channels) {
  for (int channel = 0; channel < usedChannels_; ++channel) {
    layout_.format->encode(channels[channel], sampleAt(channel, 0), stride(), periodSize_);
  }
  return send(periodSize_);
}

int Pcm::writeSilence(int frames) {
  std::fill(period_.begin(), period_.end(), 0);
  for (; frames > 0; frames -= periodSize_) {
    if (const int error = send(std::min(frames, periodSize_)); error < 0) return error;
  }
  return 0;
}

int Pcm::discardCapturedPeriods() {
  long frames = alsa_.snd_pcm_avail(get());
  for (; frames >= periodSize_; frames -= periodSize_) {
    if (const int error = transfer(periodSize_); error < 0) return error;
  }
  return static_cast<int>(std::min(frames, 0L));
}

}  // namespace nodesc
