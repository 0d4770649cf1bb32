#pragma once

#include <sndfile.h>

#include <cstdint>
#include <memory>
#include <vector>

namespace nodesc {

struct ByteRange {
  int64_t start = 0, end = 0;
};

// Opens a file from `start` on, with zeros in place of the masked ranges, which are in order. Takes over the
// descriptor. Gives null if libsndfile refuses. Call it under lockForOpening().
std::shared_ptr<SNDFILE> openMasked(int descriptor, int64_t start, std::vector<ByteRange> masked, SF_INFO& info);

}  // namespace nodesc
