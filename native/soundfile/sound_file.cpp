#include "soundfile/sound_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <mutex>

#include "engine/support/failure.h"
#include "soundfile/file_failure.h"
#include "soundfile/library_lock.h"
#include "soundfile/mp3_decoder.h"

namespace nodesc {
namespace {

constexpr sf_count_t kChunkFrames = 4096;

sf_count_t countFrames(SNDFILE* file, int channels) {
  std::vector<float> chunk(static_cast<size_t>(kChunkFrames * channels));
  sf_count_t frames = 0;
  for (sf_count_t got = kChunkFrames; got == kChunkFrames; frames += got)
    got = sf_readf_float(file, chunk.data(), kChunkFrames);
  return frames;
}

}  // namespace

void requireReadableFile(const std::string& path) {
  struct stat status;
  if (stat(path.c_str(), &status) != 0 || access(path.c_str(), R_OK) != 0) refusePath("read", path);
  requireRegularFile(status, path);
}

SoundFile::SoundFile(const std::string& path) : path_(path) {
  // Opened here, since libsndfile cuts long paths and lets child processes inherit the descriptor.
  const int descriptor = open(path.c_str(), O_CLOEXEC | O_RDONLY);
  if (descriptor < 0) refusePath("read", path);
  const auto lock = lockForOpening();
  handle_.reset(sf_open_fd(descriptor, SFM_READ, &info_, SF_TRUE));
  if (!handle_)
    throw Failure(code::kInvalidFile, format("Cannot open %s as a sound file: %s", path.c_str(), sf_strerror(nullptr)));
}

SoundFile SoundFile::openToRead(const std::string& path) {
  static std::once_flag once;
  std::call_once(once, configureMp3Decoder);
  requireReadableFile(path);
  SoundFile file(path);
  // An encoder that wrote to a pipe, or was killed, could not put the length in the header.
  if (file.info_.frames == SF_COUNT_MAX) {
    const SoundFile again(path);
    file.info_.frames = countFrames(again.handle_.get(), again.info_.channels);
  }
  return file;
}

std::optional<SamplerInfo> SoundFile::samplerInfo() const {
  SF_INSTRUMENT instrument{};
  if (!handle_ || !sf_command(handle_.get(), SFC_GET_INSTRUMENT, &instrument, sizeof instrument)) return {};
  // WAV says how sharp the sound is, and AIFF how far to raise it. A plain char has no sign on ARM.
  const int cents = static_cast<signed char>(instrument.detune);
  const bool isAiff = (info_.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_AIFF;
  SamplerInfo sampler;
  sampler.rootNote = (instrument.basenote & 127) + (isAiff ? -cents : cents) / 100.;
  if (instrument.loop_count > 0 && instrument.loops[0].mode != SF_LOOP_NONE) {
    sampler.loopEnd = std::min<sf_count_t>(instrument.loops[0].end, info_.frames);
    sampler.loopStart = std::min<sf_count_t>(instrument.loops[0].start, sampler.loopEnd);
  }
  return sampler;
}

void SoundFile::readAllChannels(float* destination, sf_count_t frames) {
  const sf_count_t got = sf_readf_float(handle_.get(), destination, frames);
  position_ += got;
  std::fill(destination + got * info_.channels, destination + frames * info_.channels, 0.f);
  if (got < frames && sf_error(handle_.get())) {
    throw Failure(code::kInvalidFile, format("%s is damaged at frame %lld: %s", path_.c_str(),
                                             static_cast<long long>(position_), sf_strerror(handle_.get())));
  }
}

void SoundFile::read(sf_count_t start, sf_count_t frames, const std::vector<int32_t>& channels, float* destination) {
  if (start != position_ && sf_seek(handle_.get(), start, SEEK_SET) < 0) {
    throw Failure(code::kInvalidFile, format("Cannot find frame %lld of %s: %s", static_cast<long long>(start),
                                             path_.c_str(), sf_strerror(handle_.get())));
  }
  position_ = start;
  if (channels.empty()) return readAllChannels(destination, frames);
  std::vector<float> chunk(static_cast<size_t>(kChunkFrames * info_.channels));
  for (; frames > 0; frames -= kChunkFrames) {
    const auto count = static_cast<size_t>(std::min(frames, kChunkFrames));
    readAllChannels(chunk.data(), static_cast<sf_count_t>(count));
    for (size_t frame = 0; frame < count; ++frame) {
      // As in stock scsynth, a negative channel is a silent one.
      for (int32_t channel : channels) *destination++ = channel < 0 ? 0 : chunk[frame * info_.channels + channel];
    }
  }
}

}  // namespace nodesc
