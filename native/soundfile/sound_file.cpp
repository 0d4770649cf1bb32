#include "soundfile/sound_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <mutex>
#include <system_error>

#include "engine/support/failure.h"
#include "soundfile/mp3_decoder.h"

namespace nodesc {
namespace {

constexpr sf_count_t kChunkFrames = 4096;

[[noreturn]] void refuseByErrno(const char* action, const std::string& path) {
  const int error = errno;
  const char* errorCode = error == ENOENT || error == ENOTDIR ? code::kFileNotFound
                          : error == EACCES || error == EROFS ? code::kPermissionDenied
                                                              : code::kInvalidFile;
  throw Failure(errorCode, format("Cannot %s %s: %s. Check the path.", action, path.c_str(),
                                  std::generic_category().message(error).c_str()));
}

void requireRegular(const struct stat& status, const std::string& path) {
  if (!S_ISREG(status.st_mode))
    throw Failure(code::kInvalidFile, format("%s is not a regular file. Check the path.", path.c_str()));
}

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
  if (stat(path.c_str(), &status) != 0 || access(path.c_str(), R_OK) != 0) refuseByErrno("read", path);
  requireRegular(status, path);
}

SoundFile::SoundFile(const std::string& path, int mode, SF_INFO info) : path_(path), info_(info) {
  // Opened here, since libsndfile cuts long paths and lets child processes inherit the descriptor.
  const int descriptor =
      open(path.c_str(), O_CLOEXEC | (mode == SFM_READ ? O_RDONLY : O_WRONLY | O_CREAT | O_TRUNC), 0666);
  if (descriptor < 0) refuseByErrno(mode == SFM_READ ? "read" : "write", path);
  // libsndfile keeps the reason for a failed open in a global.
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  handle_.reset(sf_open_fd(descriptor, mode, &info_, SF_TRUE));
  if (!handle_)
    throw Failure(code::kInvalidFile, format("Cannot open %s as a sound file: %s", path.c_str(), sf_strerror(nullptr)));
}

SoundFile SoundFile::openToRead(const std::string& path) {
  static std::once_flag once;
  std::call_once(once, configureMp3Decoder);
  requireReadableFile(path);
  SoundFile file(path, SFM_READ, {});
  // An encoder that wrote to a pipe, or was killed, could not put the length in the header.
  if (file.info_.frames == SF_COUNT_MAX) {
    const SoundFile again(path, SFM_READ, {});
    file.info_.frames = countFrames(again.handle_.get(), again.info_.channels);
  }
  return file;
}

SoundFile SoundFile::openToWrite(const std::string& path, SF_INFO info) {
  if (!sf_format_check(&info)) {
    throw Failure(
        code::kInvalidArgument,
        format("Cannot write %s: its header format does not take this sample format with %d channels. Choose another.",
               path.c_str(), info.channels));
  }
  if (struct stat status; stat(path.c_str(), &status) == 0) requireRegular(status, path);
  SoundFile file(path, SFM_WRITE, info);
  sf_command(file.handle_.get(), SFC_SET_CLIPPING, nullptr, SF_TRUE);
  return file;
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

void SoundFile::write(const float* samples, sf_count_t frames) {
  if (sf_writef_float(handle_.get(), samples, frames) != frames) {
    throw Failure(code::kCommandFailed,
                  format("Cannot write all of %s: %s", path_.c_str(), sf_strerror(handle_.get())));
  }
}

}  // namespace nodesc
