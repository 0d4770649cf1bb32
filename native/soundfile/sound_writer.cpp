#include "soundfile/sound_writer.h"

#include <fcntl.h>

#include <algorithm>
#include <cmath>
#include <system_error>
#include <vector>

#include "engine/support/failure.h"
#include "soundfile/file_failure.h"
#include "soundfile/library_lock.h"

namespace nodesc {
namespace {

// The Vorbis encoder copies all of its first input to the stack.
constexpr sf_count_t kMaxSamplesAtOnce = 16384;

// libsndfile finds out too late that libvorbis has no such mode, and then crashes as it closes the file.
bool suitsVorbis(const SF_INFO& info) {
  return info.channels <= 255 && info.samplerate >= 1000 && info.samplerate <= 200000;
}

[[noreturn]] void refuseFormat(const std::string& name, const SF_INFO& info) {
  throw Failure(code::kInvalidArgument,
                format("Cannot write %s: its header format does not take this sample format with %d channels at %d Hz. "
                       "Choose another.",
                       name.c_str(), info.channels, info.samplerate));
}

}  // namespace

std::unique_ptr<SoundWriter> SoundWriter::toPath(const std::string& path, const Encoding& encoding) {
  // A trial, so that a format which is refused costs nobody the file that is there.
  toMemory(path, encoding);
  if (struct stat status; stat(path.c_str(), &status) == 0) requireRegularFile(status, path);
  const int descriptor = open(path.c_str(), O_CLOEXEC | O_WRONLY | O_CREAT | O_TRUNC, 0666);
  if (descriptor < 0) refusePath("write", path);
  return std::unique_ptr<SoundWriter>(new SoundWriter(path, descriptor, encoding));
}

std::unique_ptr<SoundWriter> SoundWriter::toDescriptor(const std::string& name, int descriptor,
                                                       const Encoding& encoding) {
  const int own = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
  if (own < 0) refusePath("write", name);
  return std::unique_ptr<SoundWriter>(new SoundWriter(name, own, encoding));
}

std::unique_ptr<SoundWriter> SoundWriter::toMemory(const std::string& name, const Encoding& encoding) {
  return std::unique_ptr<SoundWriter>(new SoundWriter(name, -1, encoding));
}

SoundWriter::SoundWriter(const std::string& name, int descriptor, const Encoding& encoding)
    : name_(name), info_(encoding.info), sink_(descriptor) {
  const bool isVorbis = (info_.format & SF_FORMAT_SUBMASK) == SF_FORMAT_VORBIS;
  // Sound Designer II needs a second file.
  if (!sf_format_check(&info_) || container() == SF_FORMAT_SD2 || (isVorbis && !suitsVorbis(info_)))
    refuseFormat(name_, info_);
  {
    const auto lock = lockForOpening();
    handle_.reset(sink_.openEncoder(info_));
  }
  checkWritten(0);
  if (!handle_) refuseFormat(name_, info_);

  sf_command(handle(), SFC_SET_CLIPPING, nullptr, SF_TRUE);
  // That chunk holds the time of day, so equal sound would give unequal files. Where there is none, this adds one.
  if (container() != SF_FORMAT_RF64) sf_command(handle(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
  if (encoding.mayStaySmall) sf_command(handle(), SFC_RF64_AUTO_DOWNGRADE, nullptr, SF_TRUE);
  if (encoding.compression) {
    // Players then know the length and can seek, even in a stream, whose first frame cannot be filled in afterwards.
    int mode = SF_BITRATE_MODE_CONSTANT;
    if (container() == SF_FORMAT_MPEG) sf_command(handle(), SFC_SET_BITRATE_MODE, &mode, sizeof mode);
    double level = *encoding.compression;
    sf_command(handle(), SFC_SET_COMPRESSION_LEVEL, &level, sizeof level);
  }
  // The header may have shrunk, and what is left of the first one would pass for samples.
  sink_.truncate();
  checkWritten(0);
}

SNDFILE* SoundWriter::handle() const {
  if (!handle_) throw Failure(code::kInvalidState, format("Cannot write %s: it is closed", name_.c_str()));
  return handle_.get();
}

void SoundWriter::checkWritten(int libraryError) const {
  if (!sink_.error() && !libraryError) return;
  const std::string cause =
      sink_.error() ? std::generic_category().message(sink_.error()) : sf_error_number(libraryError);
  throw Failure(code::kCommandFailed, format("Cannot write %s: %s", name_.c_str(), cause.c_str()));
}

void SoundWriter::measureAndClip(float* samples, size_t count) noexcept {
  const int sampleFormat = info_.format & SF_FORMAT_SUBMASK;
  // The lossy encoders take floats too, but the one for MP3 aborts on those that are huge or NaN.
  const bool clips = sampleFormat != SF_FORMAT_FLOAT && sampleFormat != SF_FORMAT_DOUBLE;
  for (float* sample = samples; sample < samples + count; ++sample) {
    const float size = std::abs(*sample);
    peak_ = std::max(peak_, size);
    if (!clips || size <= 1) continue;
    ++clipped_;
    *sample = std::isnan(*sample) ? 0 : std::copysign(1.f, *sample);
  }
}

void SoundWriter::write(const float* samples, sf_count_t frames) {
  const sf_count_t step = std::max<sf_count_t>(1, kMaxSamplesAtOnce / info_.channels);
  std::vector<float> part;
  for (; frames > 0; frames -= step, samples += part.size()) {
    const sf_count_t count = std::min(frames, step);
    part.assign(samples, samples + count * info_.channels);
    measureAndClip(part.data(), part.size());
    empty_ = false;
    const bool whole = sf_writef_float(handle(), part.data(), count) == count;
    checkWritten(whole ? 0 : std::max<int>(sf_error(handle()), SF_ERR_SYSTEM));
  }
}

void SoundWriter::updateHeader() {
  // These need no length, and their encoders cannot be started twice.
  if (container() == SF_FORMAT_FLAC || container() == SF_FORMAT_OGG || container() == SF_FORMAT_MPEG) return;
  sf_command(handle(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
  checkWritten(0);
}

void SoundWriter::close() {
  if (!handle_) return;
  // Only Ogg's encoders start by themselves for a file with no sound.
  if (empty_ && container() != SF_FORMAT_OGG) sf_command(handle(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
  const int error = sf_close(handle_.release());
  sink_.close();
  checkWritten(error);
}

}  // namespace nodesc
