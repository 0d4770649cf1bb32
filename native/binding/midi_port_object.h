#pragma once

#include <napi.h>

namespace nodesc {

// The class that lib/midi/ports/sequencer.ts describes.
Napi::Function defineMidiPortClass(Napi::Env env);

}  // namespace nodesc
