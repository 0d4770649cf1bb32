#pragma once

#include <sndfile.h>

#include <optional>
#include <string>
#include <vector>

#include "soundfile/decoder.h"

namespace nodesc {

// Throws Failure unless the path is a regular file that may be read: a pipe or a device could block for ever.
void requireReadableFile(const std::string& path);

// What a WAV or AIFF file says to a sampler.
struct SamplerInfo {
  // The MIDI note that it sounds, with a fraction if it is out of tune.
  double rootNote = 60;
  // The first frame of its first loop, and the one after the last. Equal if it has none.
  sf_count_t loopStart = 0, loopEnd = 0;
};

// A sound file that is open for reading. Its functions throw Failure, with the path and the cause.
class SoundFile {
 public:
  static SoundFile openToRead(const std::string& path);

  // Reads the given channels, or all if there are none. What the file turns out to lack is silence.
  void read(sf_count_t start, sf_count_t frames, const std::vector<int32_t>& channels, float* destination);
  void close() noexcept { decoder_.handle.reset(); }

  const std::string& path() const noexcept { return path_; }
  const SF_INFO& info() const noexcept { return info_; }
  sf_count_t position() const noexcept { return position_; }
  std::optional<SamplerInfo> samplerInfo() const;
  // A sentence for the user if the file is cut short, in which case info() has the frames that are left.
  const std::string& warning() const noexcept { return warning_; }

 private:
  explicit SoundFile(const std::string& path);
  void findTrueLength();
  void seek(sf_count_t frame);
  void readAllChannels(float* destination, sf_count_t frames);
  [[noreturn]] void refuseDamage(sf_count_t frame, int error) const;
  SNDFILE* handle() const noexcept { return decoder_.handle.get(); }

  std::string path_;
  Decoder decoder_;
  SF_INFO info_;
  std::string warning_;
  sf_count_t position_ = 0;
};

}  // namespace nodesc
