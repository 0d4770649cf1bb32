#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "engine/config.h"

namespace nodesc {

enum class UnitRate : uint8_t { kScalar, kControl, kAudio, kDemand };

struct ParsedInput {
  static constexpr int32_t kConstant = -1;
  int32_t unit;
  // The output of that unit, or the index of the constant.
  int32_t index;
};

// The special index that marks an `In.ar` whose bus is counted from the first hardware input, as SoundIn's is.
constexpr int16_t kCountsFromInputs = 0x5349;

struct ParsedUnit {
  std::string name;
  UnitRate rate;
  int16_t specialIndex;
  std::vector<ParsedInput> inputs;
  std::vector<UnitRate> outputs;
};

struct NamedControl {
  std::string name;
  uint32_t index;
  uint32_t length;
};

struct Variant {
  std::string name;
  std::vector<float> values;
};

// One definition of a .scsyndef file. Every index in it is in range, and inputs come from earlier units.
struct ParsedDefinition {
  std::string name;
  std::vector<float> constants;
  std::vector<float> controlDefaults;
  std::vector<NamedControl> controls;
  std::vector<ParsedUnit> units;
  std::vector<Variant> variants;

  UnitRate rateOf(ParsedInput input) const {
    return input.unit == ParsedInput::kConstant ? UnitRate::kScalar : units[input.unit].rate;
  }
};

// Reads formats 0 to 3. Throws Failure; `source` names the bytes in its message.
std::vector<ParsedDefinition> parseDefinitions(std::string_view bytes, const std::string& source);

// Mends what is well-formed but would crash a UGen. Throws Failure for what cannot be mended.
void mendDefinition(ParsedDefinition& definition);

// Format 2 without control names and variants: the addon handles those, free of the engine's 31-byte limit on names.
std::string encodeForEngine(const ParsedDefinition& definition);

}  // namespace nodesc
