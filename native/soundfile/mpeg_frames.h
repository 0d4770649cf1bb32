#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "soundfile/masked_file.h"

namespace nodesc {

// The byte at which a run of MPEG audio frames begins, past ID3 tags, padding or the rest of a frame that was cut.
std::optional<int64_t> findMpegStart(int descriptor);

// What lies between one run of frames and the next, from the frame at `start` on.
std::vector<ByteRange> findMpegGaps(int descriptor, int64_t start);

bool startsWithId3Tag(int descriptor);

}  // namespace nodesc
