#pragma once

#include "engine/definitions/parsed_definition.h"

namespace nodesc {

// The inputs of an audio- or control-rate unit that hold one value, and of which it would read a whole block.
std::vector<uint32_t> findOverreadInputs(const ParsedDefinition& definition, const ParsedUnit& unit);

}  // namespace nodesc
