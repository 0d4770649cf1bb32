#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "engine/host/sc.h"

namespace nodesc {

// What one input of a UGen must be for the UGen to stay inside its own memory.
struct Rule {
  enum class Kind : uint8_t {
    // From `least` to `most`, in every sample.
    kNumber,
    // The same, for an input that only the constructor reads.
    kStartNumber,
    // The first of as many buses as the unit has channels. `least` counts the inputs that are no channels.
    kBus,
    // The number of an allocated buffer.
    kBuffer,
    // The same, for a unit that wraps its position with the buffer's mask.
    kDelayLine,
    // The same, and the unit starts anew when the buffer gets shorter, since it keeps a position in it.
    kWrittenBuffer,
    // The same, but only the constructor looks it up, and the unit starts anew when the buffer is replaced.
    kHeldBuffer,
    // An FFT chain, which is negative between frames. The unit starts anew when the size changes.
    kChain,
    // The same, for a unit whose constructor needs a buffer too, and which therefore waits for a frame to start.
    kAwaitedChain,
    // A chain that only the constructor looks up, so that the unit must wait for a frame to start.
    kHeldChain,
    // A buffer, or a negative number for none.
    kOptionalBuffer,
    // The unit computes on demand, and may not be asked without end.
    kPulls,
  };
  // A further condition on the input's value, and on its buffer if it names one.
  using Condition = bool (*)(const Unit& unit, float value, const SndBuf* buffer);

  bool namesBuffer() const noexcept { return kind >= Kind::kBuffer && kind <= Kind::kOptionalBuffer; }
  bool isForGrains() const noexcept { return trigger >= 0 && copes; }

  Kind kind;
  uint8_t input;
  const char* name;
  float least = 0, most = 0;
  Condition holds = nullptr;
  // The condition in words, to follow "must be" or, for a buffer, "must have".
  const char* demand = nullptr;
  // The unit reads the input only as it starts and when this other input rises. Negative if it always does.
  int8_t trigger = -1;
  // Whether the unit's own code copes with a buffer that is missing or, for kWrittenBuffer, has become shorter.
  bool (*copes)(const Unit& unit) = nullptr;
};

struct Guard {
  // At most 32, of which one may keep track of a buffer, and with one trigger among them. Buffers come first, as their
  // absence spoils other inputs.
  std::vector<Rule> rules;
  // What the outputs give while a rule is broken.
  float idleOutput = 0;
};

// No rules for a UGen that needs none, or is not known.
Guard guardFor(std::string_view ugen);

// Null unless the number is that of one of the server's buffers or of the synth's local ones.
const SndBuf* findBuffer(const Unit& unit, float number) noexcept;

}  // namespace nodesc
