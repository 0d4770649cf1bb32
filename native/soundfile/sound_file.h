#pragma once

#include <sndfile.h>

#include <memory>
#include <string>
#include <vector>

namespace nodesc {

// Throws Failure unless the path is a regular file that may be read: a pipe or a device could block for ever.
void requireReadableFile(const std::string& path);

// An open sound file. Its functions throw Failure, with the path and the cause.
class SoundFile {
 public:
  static SoundFile openToRead(const std::string& path);
  static SoundFile openToWrite(const std::string& path, SF_INFO info);

  // Reads the given channels, or all if there are none. What the file turns out to lack is silence.
  void read(sf_count_t start, sf_count_t frames, const std::vector<int32_t>& channels, float* destination);
  void write(const float* samples, sf_count_t frames);
  void close() noexcept { handle_.reset(); }

  const std::string& path() const noexcept { return path_; }
  const SF_INFO& info() const noexcept { return info_; }
  sf_count_t position() const noexcept { return position_; }

 private:
  SoundFile(const std::string& path, int mode, SF_INFO info);
  void readAllChannels(float* destination, sf_count_t frames);

  std::string path_;
  SF_INFO info_;
  sf_count_t position_ = 0;
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> handle_{nullptr, sf_close};
};

}  // namespace nodesc
