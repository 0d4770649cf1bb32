#pragma once

#include <atomic>
#include <optional>

#include "engine/definitions/definition.h"
#include "engine/parallel/synth_batch.h"

namespace nodesc {

struct Bridge;
class DefinitionLibrary;
class FaultTrap;

enum class AddAction : int32_t { kHead, kTail, kBefore, kAfter, kReplace };

// The node after this one and all inside it, staying within `top`; or null. No walk here recurses, so groups may
// nest to any depth.
inline Node* nodeAfter(const Node* node, const Node* top) noexcept {
  while (node != top && !node->mNext) node = parentOf(node);
  return node == top ? nullptr : node->mNext;
}

inline Node* nextInside(Node* node, const Node* top) noexcept {
  return node->mIsGroup && asGroup(node)->head ? asGroup(node)->head : nodeAfter(node, top);
}

// Visits the node if it is a synth, else every synth inside it.
template <typename Visit>
void forEachSynth(Node* top, const Visit& visit) {
  for (Node* node = top; node; node = nextInside(node, top)) {
    if (!node->mIsGroup) visit(node);
  }
}

// Runs and edits the engine's nodes. Every node starts and ends here, so each notice goes straight to the reply queue,
// past the engine's queue of 1,023.
class NodeTree {
 public:
  NodeTree(const EngineConfig& config, WorldHandle& world, Bridge& bridge, FaultTrap& trap, HelperThreads& helpers,
           DefinitionLibrary& definitions);

  Node* root() const noexcept { return root_; }
  Node* find(int32_t id) const noexcept;
  bool full() const noexcept;

  // Each gives a node at the tail of the root group, or null when real-time memory has run out.
  Node* makeSynth(Definition& definition, int32_t id) noexcept;
  Node* makeGroup(int32_t id) noexcept;
  // The caller has made sure that the place exists and is not inside the node. Replacing counts as after.
  void move(Node* node, AddAction action, Node* target) noexcept;
  void hideId(Node* node) noexcept;

  void free(Node* node) noexcept;
  void freeChildren(Node* group) noexcept;
  void freeSynthsInside(Node* group) noexcept;
  // Frees the node when its turn comes, which is safe in the middle of a block.
  void end(Node* node) noexcept;
  bool isEnding(const Node* node) const noexcept;
  void setRunning(Node* node, bool running) noexcept;
  // Has a running synth begin anew with its next block. It keeps its id, its place and its controls.
  void restart(Node* synth) noexcept;

  // The place for a value that a control is to have in the synth's first block only, or null if that block is over.
  // Whoever maps the control to it need not undo that.
  float* firstBlockValue(Node* synth, uint32_t control) const noexcept;

  void notify(const char* address, Node* node) noexcept;

  // Computes one block. A synth that faults is freed and reported, and the others play on.
  void run() noexcept;
  void noteOutOfMemory(size_t bytes) noexcept {
    missingBytes_ = bytes;
    if (SplitSynth* split = SplitSynth::current()) split->lacksMemory = true;
  }
  // For the watchdog: true while synths of this block may still be queued, though no thread is in one just now.
  bool isSharingWork() const noexcept { return isSharingWork_; }
  // For the watchdog: changes as long as a block makes progress.
  const void* progress() const noexcept { return computing_.load(std::memory_order_relaxed); }

 private:
  static void beginAnew(Node* synth);
  Node* takeNext() noexcept;
  void compute(Node* node) noexcept;
  template <typename Work>
  void runTrapped(const Work& work) noexcept;
  void walkAlone() noexcept;
  void walkWithHelpers() noexcept;
  void conclude(const SplitSynth& synth) noexcept;
  void abandonAfter(Node* synth, Fault fault) noexcept;
  void freeOne(Node* node) noexcept;
  void abandon(Node* synth, const char* code, std::string_view what) noexcept;
  void reportMissingMemory(const Node* synth, bool isNew) noexcept;
  Node* adoptTail(Node* tailBefore) noexcept;

  const int maxNodes_;
  WorldHandle& world_;
  Bridge& bridge_;
  FaultTrap& trap_;
  DefinitionLibrary& definitions_;
  Node* const root_;
  // Null with one thread.
  std::unique_ptr<SynthBatch> batch_;
  Node* next_ = nullptr;
  std::atomic<Node*> computing_{nullptr};
  std::atomic<bool> isSharingWork_{false};
  size_t missingBytes_ = 0;
  std::optional<uint32_t> reportedBlock_;
  // The engine treats the number just past a synth's local buffers as valid, even when it has none.
  SndBuf noLocalBuffer_{};

  // A node's state is its calculation function. The engine does not export these, so they are found by trial.
  NodeCalcFunc runningGroup_, runningSynth_, paused_, delete_;
  NodeCalcFunc newSynth_ = nullptr, pausedNewSynth_ = nullptr;
};

}  // namespace nodesc
