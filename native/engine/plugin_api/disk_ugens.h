#pragma once

#include <string_view>

#include "engine/host/plugins.h"

namespace nodesc {

// Call it as each UGen is defined. It changes DiskIn, VDiskIn and DiskOut, and leaves the others alone.
void adaptDiskUGen(std::string_view name, UGenFunctions& functions);
// `inside` is any address in the DiskIO plugin.
void redirectDiskAccess(const void* inside);

}  // namespace nodesc
