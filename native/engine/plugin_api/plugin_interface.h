#pragma once

#include "engine/host/sc.h"

namespace nodesc {

// Points the services that plugins call (ending nodes, replies, memory, asynchronous work) at the addon.
void replacePluginInterface(InterfaceTable& table);

}  // namespace nodesc
