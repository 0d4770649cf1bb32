#pragma once

#include "engine/guards/rule.h"

namespace nodesc {

// The buffer that a unit was last given, as it was then.
struct BufferInUse {
  const SndBuf* buffer;
  const float* data;
  int samples;
};

enum class Verdict : uint8_t {
  kFine,
  // Nothing is wrong, but the unit cannot start yet.
  kEarly,
  // What the unit knows of its buffer no longer holds.
  kStale,
  kUnallocated,
  kNoSuchBuffer,
  kUnfit,
  kOutOfRange,
};

struct Finding {
  Verdict verdict;
  float value;
};

// Looks at the first `frames` samples of the rule's input. `inUse` is cleared for a unit that has not started.
Finding inspect(const Rule& rule, const Unit& unit, int frames, bool started, BufferInUse& inUse) noexcept;

// Whether the finding costs the unit no more than the grain that it was about to begin.
bool isSkippedGrain(const Rule& rule, const Unit& unit, Finding finding) noexcept;

// Tells the user why the unit is silent.
void reportFinding(const Rule& rule, const Unit& unit, Finding finding) noexcept;

}  // namespace nodesc
