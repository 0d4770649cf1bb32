#include "engine/commands/hidden_ids.h"

#include "engine/support/failure.h"

namespace nodesc {
namespace {

constexpr int32_t kStep = 8;

// The counter lies near the end of World::hw, past queues of a private size. It starts at -8, and is followed by the id
// of the latest node, which is the root's 0. Such a pair is tried: the latest node is the one that the id -1 finds.
size_t findCounter(World& world) {
  constexpr size_t kMaxWords = 1 << 18;
  auto* words = reinterpret_cast<int32_t*>(world.hw);
  for (size_t at = 0; at < kMaxWords; ++at) {
    if (words[at] != -kStep || words[at + 1] != 0) continue;
    words[at + 1] = 1;
    const bool isLatest = stockInterface().fGetNode(&world, -1) == nullptr;
    words[at + 1] = 0;
    if (isLatest) return at;
  }
  throw Failure(code::kLoadFailed, "This libscsynth is not laid out like Debian's 3.13. Install libscsynth1 3.13.");
}

int32_t& counterOf(World& world) {
  static const size_t at = findCounter(world);
  return reinterpret_cast<int32_t*>(world.hw)[at];
}

}  // namespace

HiddenIds::HiddenIds(World& world, const NodeTree& tree) : last_(counterOf(world)), tree_(tree) {}

int32_t HiddenIds::after(int32_t id, uint32_t count) noexcept {
  return static_cast<int32_t>((static_cast<uint32_t>(id) - count * kStep) | 0x80000000);
}

void HiddenIds::passOverTaken() noexcept {
  while (tree_.find(after(last_, 1))) advance(1);
}

}  // namespace nodesc
