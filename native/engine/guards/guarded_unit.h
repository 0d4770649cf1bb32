#pragma once

#include "engine/host/plugins.h"

namespace nodesc {

// Call it as each UGen is defined. A UGen that has rules is wrapped, so that its own code runs only while its inputs
// keep to them. Meanwhile it is silent, and it reports that once.
void guardUGen(std::string_view name, UGenFunctions& functions);

}  // namespace nodesc
