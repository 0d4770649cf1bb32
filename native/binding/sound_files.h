#pragma once

#include <napi.h>

namespace nodesc {

// The functions behind lib/soundfile, which calls them one at a time for each file.
Napi::Object defineSoundFiles(Napi::Env env);

}  // namespace nodesc
