#pragma once

#include "engine/support/failure.h"
#include "soundfile/sound_file.h"

namespace nodesc {

// Reads frames that the file had when it was opened. libsndfile takes their loss for the end; this throws Failure.
inline void readFully(SoundFile& file, sf_count_t start, sf_count_t frames, float* destination) {
  file.read(start, frames, {}, destination);
  if (file.position() >= start + frames) return;
  throw Failure(
      code::kInvalidFile,
      format("%s gave out at frame %lld of %lld. It is damaged, or was changed while it played.", file.path().c_str(),
             static_cast<long long>(file.position()), static_cast<long long>(file.info().frames)));
}

}  // namespace nodesc
