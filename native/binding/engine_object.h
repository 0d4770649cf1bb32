#pragma once

#include <napi.h>

namespace nodesc {

// The class that lib/boot/addon.ts calls NativeEngine.
Napi::Function defineEngineClass(Napi::Env env);

}  // namespace nodesc
