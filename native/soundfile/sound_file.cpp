#include "soundfile/sound_file.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>

#include "engine/support/failure.h"
#include "soundfile/file_failure.h"

namespace nodesc {
namespace {

constexpr sf_count_t kChunkFrames = 4096;

struct Skipped {
  sf_count_t frames = 0;
  // libsndfile's first.
  int error = 0;
};

// Decodes up to this many frames, and keeps none.
Skipped skipFrames(const Decoder& decoder, sf_count_t most) {
  std::vector<float> chunk(static_cast<size_t>(kChunkFrames * decoder.info.channels));
  Skipped skipped;
  while (skipped.frames < most) {
    const sf_count_t wanted = std::min(kChunkFrames, most - skipped.frames);
    const sf_count_t got = sf_readf_float(decoder.handle.get(), chunk.data(), wanted);
    skipped.frames += got;
    if (!skipped.error) skipped.error = sf_error(decoder.handle.get());
    if (got < wanted) break;
  }
  return skipped;
}

bool hasLastFrame(const Decoder& decoder) {
  return sf_seek(decoder.handle.get(), decoder.info.frames - 1, SEEK_SET) >= 0 && skipFrames(decoder, 1).frames == 1;
}

}  // namespace

void requireReadableFile(const std::string& path) {
  struct stat status;
  if (stat(path.c_str(), &status) != 0 || access(path.c_str(), R_OK) != 0) refusePath("read", path);
  requireRegularFile(status, path);
}

SoundFile::SoundFile(const std::string& path) : path_(path), decoder_(Decoder::open(path)), info_(decoder_.info) {}

SoundFile SoundFile::openToRead(const std::string& path) {
  requireReadableFile(path);
  SoundFile file(path);
  // An encoder that wrote to a pipe, or was killed, could not put the length in the header. And FLAC's is the one
  // length that libsndfile does not check against the file.
  const bool isFlac = (file.info_.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_FLAC;
  if (file.info_.frames == SF_COUNT_MAX || (isFlac && !hasLastFrame(Decoder::open(path)))) file.findTrueLength();
  return file;
}

void SoundFile::findTrueLength() {
  const Decoder decoder = Decoder::open(path_);
  const sf_count_t claimed = info_.frames;
  const auto [frames, error] = skipFrames(decoder, claimed);
  if (frames == claimed) return;
  if (error && !decoder.isAtEndOfFile()) {
    // With a length, the part before the damage can still be read.
    if (claimed == SF_COUNT_MAX) refuseDamage(frames, error);
    return;
  }
  info_.frames = frames;
  if (claimed == SF_COUNT_MAX && !error) return;
  if (frames == 0) throw Failure(code::kInvalidFile, format("%s is cut short before its first frame.", path_.c_str()));
  warning_ = format("%s is cut short. It is read as far as it goes, which is %lld frames", path_.c_str(),
                    static_cast<long long>(frames));
  warning_ += claimed == SF_COUNT_MAX ? "." : format(" of %lld.", static_cast<long long>(claimed));
}

void SoundFile::refuseDamage(sf_count_t frame, int error) const {
  throw Failure(code::kInvalidFile, format("%s is damaged at frame %lld: %s", path_.c_str(),
                                           static_cast<long long>(frame), sf_error_number(error)));
}

std::optional<SamplerInfo> SoundFile::samplerInfo() const {
  SF_INSTRUMENT instrument{};
  if (!handle() || !sf_command(handle(), SFC_GET_INSTRUMENT, &instrument, sizeof instrument)) return {};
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
  const sf_count_t got =
      sf_readf_float(handle(), destination, std::clamp<sf_count_t>(info_.frames - position_, 0, frames));
  position_ += got;
  std::fill(destination + got * info_.channels, destination + frames * info_.channels, 0.f);
  if (got < frames && sf_error(handle())) refuseDamage(position_, sf_error(handle()));
}

void SoundFile::seek(sf_count_t frame) {
  if (frame < info_.frames && sf_seek(handle(), frame, SEEK_SET) < 0) {
    // Some formats cannot seek, and FLAC's index may point past a cut. A failure also leaves that decoder unusable.
    Decoder fresh = Decoder::open(path_);
    const bool isSame = fresh.info.channels == info_.channels;
    if (!isSame || skipFrames(fresh, frame).frames < frame) {
      throw Failure(code::kInvalidFile, format("Cannot find frame %lld of %s: it is damaged, or has been changed.",
                                               static_cast<long long>(frame), path_.c_str()));
    }
    decoder_ = std::move(fresh);
  }
  position_ = frame;
}

void SoundFile::read(sf_count_t start, sf_count_t frames, const std::vector<int32_t>& channels, float* destination) {
  if (start != position_) seek(start);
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
