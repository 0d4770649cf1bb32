#pragma once

#include <cstdint>
#include <string_view>

#include "engine/definitions/parsed_definition.h"

namespace nodesc {

// The least that a UGen must be given, as sclang's class for it has it.
struct UGenShape {
  std::string_view name;
  uint8_t inputs, outputs;
  // Bit n: at audio rate, input n must be audio rate too.
  uint32_t audioInputs;
  // So must every input from this one on, unless it is negative.
  int8_t audioFrom;
  bool onDemand;
};

// Null for a UGen that is neither a core one nor of sc3-plugins.
const UGenShape* findShape(std::string_view name) noexcept;

// The inputs that hold one value, and of which the unit would read a whole block.
std::vector<uint32_t> findOverreadInputs(const ParsedDefinition& definition, const ParsedUnit& unit);

}  // namespace nodesc
