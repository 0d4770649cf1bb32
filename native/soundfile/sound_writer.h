#pragma once

#include <sndfile.h>

#include <cstdint>
#include <memory>
#include <vector>

namespace nodesc {

// Encodes samples into a file that the caller has opened. Its functions block, and throw Failure with the cause.
class SoundWriter {
 public:
  // Takes a descriptor of its own. With `mayStaySmall`, an RF64 file under 4 GB is written as a plain WAV file.
  SoundWriter(int descriptor, SF_INFO info, bool mayStaySmall);

  // The samples are interleaved. What an integer format cannot hold is clipped, and NaN is silence there.
  void write(std::vector<float>& samples);
  // Makes the header tell of all that is written, so that the file plays even if it is never closed.
  void updateHeader();
  void close();

  float peak() const noexcept { return peak_; }
  uint64_t clippedSamples() const noexcept { return clipped_; }

 private:
  SNDFILE* handle() const;
  bool isFlac() const noexcept { return (info_.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_FLAC; }

  SF_INFO info_;
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> handle_{nullptr, sf_close};
  bool empty_ = true;
  float peak_ = 0;
  uint64_t clipped_ = 0;
};

}  // namespace nodesc
