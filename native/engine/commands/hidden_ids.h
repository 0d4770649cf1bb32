#pragma once

#include "engine/graph/node_tree.h"

namespace nodesc {

// The engine numbers nodes that have no id from a counter of its own. That comes round after 2^28 of them, and the
// engine does not look whether a node still has the number.
class HiddenIds {
 public:
  // While the World is new. Throws Failure if its layout is not the one we know.
  HiddenIds(World& world, const NodeTree& tree);

  // Call it before the engine takes a number.
  void passOverTaken() noexcept;
  void advance(uint32_t count) noexcept { last_ = after(last_, count); }

 private:
  static int32_t after(int32_t id, uint32_t count) noexcept;

  int32_t& last_;
  const NodeTree& tree_;
};

}  // namespace nodesc
