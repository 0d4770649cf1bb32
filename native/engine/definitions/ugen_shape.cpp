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

}  // namespace nodesc
