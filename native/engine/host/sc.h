// libscsynth's public headers, and the few private layouts that a host without the engine's own driver needs.
// WorldHandle checks them against the running library.
#pragma once

#include <SC_Graph.h>
#include <SC_InterfaceTable.h>
#include <SC_Unit.h>
#include <SC_Wire.h>
#include <SC_World.h>
#include <SC_WorldOptions.h>
#include <sc_msg_iter.h>

namespace nodesc {

struct GroupNode {
  Node node;
  Node* head;
  Node* tail;
};

// The World's hash tables, of nodes and of definitions.
template <typename Item>
struct Table {
  void* allocator;
  int32_t count, maxCount, slotCount, mask;
  Item** slots;
};

// The start of World::hw.
struct PrivateWorld {
  void* pool;
  Table<Node>* nodes;
  Table<NodeDef>* definitions;
  uint32_t maxUsers;
  void* clientBookkeeping[3];
  void* audioDriver;
  char password[32];
  uint32_t wireBuffers;
  float* wireSpace;
};

// The start of the engine's record of a UGen.
struct UGenRecord {
  char name[32];
  int32_t hash;
  size_t size;
  UnitCtorFunc constructor;
  UnitDtorFunc destructor;
};

// The start of the engine's record of a definition.
struct DefinitionRecord {
  char name[256];
  int32_t hash;
  size_t synthBytes;
};

inline DefinitionRecord& recordOf(NodeDef& definition) noexcept {
  return reinterpret_cast<DefinitionRecord&>(definition);
}
inline const UGenRecord& recordOf(const Unit& unit) noexcept {
  return *reinterpret_cast<const UGenRecord*>(unit.mUnitDef);
}
inline GroupNode* asGroup(Node* node) noexcept { return reinterpret_cast<GroupNode*>(node); }
inline Graph* asGraph(Node* node) noexcept { return reinterpret_cast<Graph*>(node); }
inline Node* parentOf(const Node* node) noexcept { return reinterpret_cast<Node*>(node->mParent); }

inline float* audioBus(const World& world, int index) noexcept {
  return world.mAudioBus + static_cast<size_t>(index) * world.mBufLength;
}

}  // namespace nodesc
