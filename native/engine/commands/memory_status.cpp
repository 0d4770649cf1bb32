// /rtMemoryStatus, which came with scsynth 3.14.
#include <algorithm>

#include "engine/commands/command.h"

namespace nodesc {
namespace {

// The engine's pool starts with the heads of its rings of free chunks.
struct Chunk {
  const Chunk *next, *previous;
  size_t previousSize, size;
};
constexpr int kRings = 128;

}  // namespace

void reportMemory(Command& command) {
  const auto* rings = static_cast<const Chunk*>(reinterpret_cast<PrivateWorld*>(command.context.world->hw)->pool);
  size_t total = 0, largest = 0;
  for (const Chunk* head = rings; head != rings + kRings; ++head) {
    for (const Chunk* chunk = head->next; chunk != head; chunk = chunk->next) {
      total += chunk->size;
      largest = std::max(largest, chunk->size);
    }
  }
  const auto fit = [](size_t bytes) { return static_cast<int32_t>(std::min<size_t>(bytes, INT32_MAX)); };
  command.reply("/rtMemoryStatus.reply", oscArguments(fit(total), fit(largest)));
}

}  // namespace nodesc
