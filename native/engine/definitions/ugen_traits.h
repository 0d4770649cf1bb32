#pragma once

#include "engine/definitions/parsed_definition.h"

namespace nodesc {

// What a core UGen touches in each block besides its inputs, its outputs and its own memory.
struct UGenTraits {
  enum Flag : uint16_t {
    // Nothing, and it keeps no state outside its struct, so a call that changes no byte can be left out.
    kMayRest = 1,
    kDrawsRandom = 2,
    // It sends a notice, prints, or ends or pauses its own synth.
    kNotifies = 4,
    kReadsAudioBus = 8,
    kWritesAudioBus = 16,
    kUsesLocalBus = 32,
    kReadsBuffer = 64,
    // The one that its first input names.
    kWritesBuffer = 128,
    kWritesSecondBuffer = 256,
    // Anything at all.
    kUnknown = 512,
  };

  bool has(int wanted) const noexcept { return (flags & wanted) != 0; }

  int flags = kUnknown;
  int doneActionInput = -1;
};

UGenTraits traitsOf(const ParsedUnit& unit);

}  // namespace nodesc
