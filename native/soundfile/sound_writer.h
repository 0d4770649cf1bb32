#pragma once

#include <sndfile.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "soundfile/byte_sink.h"

namespace nodesc {

struct Encoding {
  SF_INFO info{};
  // An RF64 file under 4 GB is written as a plain WAV file.
  bool mayStaySmall = false;
  // libsndfile's level for a lossy format, from 0 for the best sound to 1. It gives MP3 a constant bit rate.
  std::optional<double> compression;
};

// Encodes samples into a file or into memory. Its functions block, and throw Failure with the name and the cause.
class SoundWriter {
 public:
  static std::unique_ptr<SoundWriter> toPath(const std::string& path, const Encoding& encoding);
  // Takes a descriptor of its own.
  static std::unique_ptr<SoundWriter> toDescriptor(const std::string& name, int descriptor, const Encoding& encoding);
  static std::unique_ptr<SoundWriter> toMemory(const std::string& name, const Encoding& encoding);

  // The samples are interleaved. Unless the format holds floats they are clipped, and NaN is silence.
  void write(const float* samples, sf_count_t frames);
  // Makes the header tell of all that is written, so that the file plays even if it is never closed.
  void updateHeader();
  // Throws unless all that was ever written has arrived. A second call does nothing.
  void close();
  // What has gone into memory since the last call.
  std::string takeBytes() { return sink_.take(); }

  int channels() const noexcept { return info_.channels; }
  float peak() const noexcept { return peak_; }
  uint64_t clippedSamples() const noexcept { return clipped_; }

 private:
  SoundWriter(const std::string& name, int descriptor, const Encoding& encoding);
  SNDFILE* handle() const;
  void measureAndClip(float* samples, size_t count) noexcept;
  void checkWritten(int libraryError) const;
  int container() const noexcept { return info_.format & SF_FORMAT_TYPEMASK; }

  const std::string name_;
  const SF_INFO info_;
  ByteSink sink_;
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> handle_{nullptr, sf_close};
  bool empty_ = true;
  float peak_ = 0;
  uint64_t clipped_ = 0;
};

}  // namespace nodesc
