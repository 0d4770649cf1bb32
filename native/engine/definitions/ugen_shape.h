#pragma once

#include <cstdint>
#include <string_view>

namespace nodesc {

// The least that a UGen must be given, as sclang's class for it has it.
struct UGenShape {
  std::string_view name;
  uint8_t inputs, outputs;
  bool onDemand;
};

// Null for a UGen that is neither a core one nor of sc3-plugins.
const UGenShape* findShape(std::string_view name) noexcept;

}  // namespace nodesc
