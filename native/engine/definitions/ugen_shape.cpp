#include "engine/definitions/ugen_shape.h"

#include <algorithm>

namespace nodesc {
namespace {

constexpr UGenShape kShapes[] = {
#include "engine/definitions/generated/shapes.inc"
};

}  // namespace

const UGenShape* findShape(std::string_view name) noexcept {
  const UGenShape* found = std::lower_bound(std::begin(kShapes), std::end(kShapes), name,
                                            [](const UGenShape& shape, auto wanted) { return shape.name < wanted; });
  return found != std::end(kShapes) && found->name == name ? found : nullptr;
}

std::vector<uint32_t> findOverreadInputs(const ParsedDefinition& definition, const ParsedUnit& unit) {
  std::vector<uint32_t> inputs;
  const UGenShape* shape = unit.rate == UnitRate::kAudio ? findShape(unit.name) : nullptr;
  for (uint32_t i = 0; shape && i < unit.inputs.size(); ++i) {
    const bool wholeBlock = (i < 32 && shape->audioInputs >> i & 1) ||
                            (shape->audioFrom >= 0 && i >= static_cast<uint32_t>(shape->audioFrom));
    if (wholeBlock && definition.rateOf(unit.inputs[i]) != UnitRate::kAudio) inputs.push_back(i);
  }
  return inputs;
}

}  // namespace nodesc
