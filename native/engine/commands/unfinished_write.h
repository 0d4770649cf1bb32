#pragma once

#include "engine/support/osc_reader.h"

namespace nodesc {

// Where a command that sets many samples has got to. Its bytes stay at the front of the command queue until it is
// finished.
struct UnfinishedWrite {
  OscReader arguments;
  int32_t start, count;
  float value;
};

}  // namespace nodesc
