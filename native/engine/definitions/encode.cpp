#include "engine/definitions/parsed_definition.h"
#include "engine/support/big_endian.h"

namespace nodesc {

std::string encodeForEngine(const ParsedDefinition& definition) {
  std::string bytes = "SCgf";
  const auto put = [&bytes](auto value, size_t size = 4) {
    char word[4];
    storeInt32(word, static_cast<int32_t>(value));
    bytes.append(word + 4 - size, size);
  };
  const auto putName = [&](const std::string& name) {
    put(name.size(), 1);
    bytes += name;
  };
  const auto putFloats = [&](const std::vector<float>& values) {
    put(values.size());
    for (float value : values) put(bitCast<int32_t>(value));
  };
  constexpr int kFormat = 2, kDefinitions = 1, kControlNames = 0, kVariants = 0;

  put(kFormat);
  put(kDefinitions, 2);
  putName(definition.name);
  putFloats(definition.constants);
  putFloats(definition.controlDefaults);
  put(kControlNames);
  put(definition.units.size());
  for (const ParsedUnit& unit : definition.units) {
    putName(unit.name);
    put(unit.rate, 1);
    put(unit.inputs.size());
    put(unit.outputs.size());
    put(unit.specialIndex, 2);
    for (ParsedInput input : unit.inputs) {
      put(input.unit);
      put(input.index);
    }
    // The engine wires an output by its unit's rate but finds it a buffer by its own, so the two must agree.
    for (size_t i = 0; i < unit.outputs.size(); ++i) put(unit.rate, 1);
  }
  put(kVariants, 2);
  return bytes;
}

}  // namespace nodesc
