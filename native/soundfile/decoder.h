#pragma once

#include <sndfile.h>

#include <memory>
#include <string>

namespace nodesc {

// libsndfile's reader for one file, with what its header claims.
struct Decoder {
  // Throws Failure.
  static Decoder open(const std::string& path);

  // Whether it has taken in all of the file, but for the zeros of a download that was given its room beforehand.
  bool isAtEndOfFile() const noexcept;

  std::shared_ptr<SNDFILE> handle;
  SF_INFO info{};
  // The handle owns it.
  int descriptor = -1;
};

}  // namespace nodesc
