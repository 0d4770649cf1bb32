#pragma once

#include "engine/host/sc.h"

namespace nodesc {

void performDoneAction(int action, Unit* unit);

}  // namespace nodesc
