#pragma once

#include "engine/host/sc.h"

namespace nodesc {

// The buses after the hardware inputs are the application's own. For an `In` that counts from the first input, as
// SoundIn does, this silences the channels that lie there. Returns the first such input, or -1.
int silenceMissingInputs(Unit& unit, float bus, int frames) noexcept;

void reportMissingInput(const Unit& unit, int input) noexcept;

}  // namespace nodesc
