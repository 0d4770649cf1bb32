#pragma once

#include <napi.h>

namespace nodesc {

// sendLocalDatagram(path, text) gives 0 or an errno. Node has no such sockets, and systemd listens on one.
Napi::Value sendLocalDatagram(const Napi::CallbackInfo& info);

}  // namespace nodesc
