#include "engine/definitions/parsed_definition.h"
#include "engine/support/failure.h"

namespace nodesc {
namespace {

[[noreturn]] void refuse(const ParsedDefinition& definition, const ParsedUnit& unit, const std::string& reason) {
  throw Failure(code::kInvalidSynthDef,
                format("In SynthDef '%s', %s %s.", definition.name.c_str(), unit.name.c_str(), reason.c_str()));
}

bool readsControls(const std::string& name) {
  return name == "Control" || name == "AudioControl" || name == "TrigControl" || name == "LagControl";
}

// The first of the inputs that a bus writer copies a whole block from, or 0 for any other UGen.
size_t firstSignalInput(const std::string& name) {
  if (name == "XOut") return 2;
  return name == "Out" || name == "ReplaceOut" || name == "OffsetOut" || name == "DiskOut" ? 1 : 0;
}

}  // namespace

void checkDefinition(const ParsedDefinition& definition) {
  bool localBuffersReserved = false;
  for (const ParsedUnit& unit : definition.units) {
    if (readsControls(unit.name) &&
        (unit.specialIndex < 0 || unit.specialIndex + unit.outputs.size() > definition.controlDefaults.size())) {
      refuse(definition, unit, "reads more controls than there are. Compile the definition again");
    }
    const size_t first = unit.rate == UnitRate::kAudio ? firstSignalInput(unit.name) : 0;
    for (size_t i = first; first > 0 && i < unit.inputs.size(); ++i) {
      if (definition.rateOf(unit.inputs[i]) == UnitRate::kAudio) continue;
      refuse(definition, unit, format("runs at audio rate but its input %zu does not. Pass it through K2A", i));
    }
    localBuffersReserved |= unit.name == "MaxLocalBufs";
    if (unit.name == "LocalBuf" && !localBuffersReserved) {
      refuse(definition, unit, "has no room reserved for it. Put a MaxLocalBufs before it");
    }
  }
}

}  // namespace nodesc
