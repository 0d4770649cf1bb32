#pragma once

#include <cstdint>
#include <optional>

namespace nodesc {

// The byte at which a run of MPEG audio frames begins, past ID3 tags, padding or the rest of a frame that was cut.
std::optional<int64_t> findMpegStart(int descriptor);

bool startsWithId3Tag(int descriptor);

}  // namespace nodesc
