#include "engine/graph/node_tree.h"

#include <algorithm>

#include "engine/bridge/bridge.h"
#include "engine/definitions/library.h"
#include "engine/parallel/prefetch.h"
#include "engine/support/failure.h"
#include "engine/support/fault_trap.h"

namespace nodesc {
namespace {

// The tree that this thread is computing, for the states below, which get only a node.
NODESC_THREAD_LOCAL NodeTree* tRunning = nullptr;

// The states of an ending node. A synth that never ran must skip its units' destructors.
void endStarted(Node* node) { tRunning->free(node); }
void endUnstarted(Node* node) {
  // Keeps the compiler from merging the two functions, whose addresses are what counts.
  asm volatile("");
  tRunning->free(node);
}

template <typename Change>
NodeCalcFunc stateAfter(NodeCalcFunc state, const Change& change) noexcept {
  Node trial{};
  trial.mID = -2;  // The engine sends no notice for a negative id.
  trial.mCalcFunc = state;
  change(&trial);
  return trial.mCalcFunc;
}

void pause(Node* node) { stockInterface().fNodeRun(node, 0); }
void resume(Node* node) { stockInterface().fNodeRun(node, 1); }

int32_t idOf(const Node* node) noexcept { return node ? node->mID : -1; }

void unlink(Node* node) noexcept {
  GroupNode* parent = asGroup(parentOf(node));
  (node->mPrev ? node->mPrev->mNext : parent->head) = node->mNext;
  (node->mNext ? node->mNext->mPrev : parent->tail) = node->mPrev;
}

// Some destructors free pointers that only a later block would have set. And a UGen made for scalar rate sets no
// function, so that at another rate it would run whichever was in that memory before.
void clear(Unit* unit) noexcept {
  constexpr size_t kHeader = sizeof(Unit);
  char* const bytes = reinterpret_cast<char*>(unit);
  std::fill(bytes + kHeader, bytes + std::max(recordOf(*unit).size, kHeader), 0);
  unit->mCalcFunc = [](Unit*, int) {};
  unit->mDone = false;
}

// A control that follows no audio bus has no use for its bus offset.
float* spareValue(Graph& graph, uint32_t control) noexcept {
  static_assert(sizeof *graph.mAudioBusOffsets == sizeof(float));
  return reinterpret_cast<float*>(graph.mAudioBusOffsets + control);
}

void dropFirstBlockValues(Graph& graph) noexcept {
  for (uint32_t i = 0; i < graph.mNumControls; ++i) {
    if (graph.mMapControls[i] == spareValue(graph, i)) graph.mMapControls[i] = graph.mControls + i;
  }
}

// What the walk reads first: of this node its list of units and its state, and of the one after it where those are.
void prefetchStartOf(Node* node) noexcept {
  constexpr size_t kBytes = 192;
  if (!node->mIsGroup) prefetchToRead(asGraph(node)->mCalcUnits, kBytes);
  if (node->mNext) prefetchToRead(node->mNext, kBytes);
}

constexpr auto kAtTail = static_cast<int32_t>(AddAction::kTail);

}  // namespace

NodeTree::NodeTree(const EngineConfig& config, WorldHandle& world, Bridge& bridge, FaultTrap& trap,
                   HelperThreads& helpers, DefinitionLibrary& definitions)
    : maxNodes_(config.maxNodes),
      world_(world),
      bridge_(bridge),
      trap_(trap),
      definitions_(definitions),
      root_(reinterpret_cast<Node*>(world->mTopGroup)) {
  if (helpers.count() > 1) {
    batch_ = std::make_unique<SynthBatch>(config, *world, helpers, bridge.metrics.splitSynths,
                                          [this](const SplitSynth& synth) { conclude(synth); });
  }
  runningGroup_ = root_->mCalcFunc;
  paused_ = stateAfter(runningGroup_, pause);
  runningSynth_ = stateAfter(paused_, resume);
  delete_ = stateAfter(paused_, stockInterface().fNodeEnd);
}

Node* NodeTree::find(int32_t id) const noexcept { return stockInterface().fGetNode(&*world_, id); }

bool NodeTree::full() const noexcept {
  return world_->mNumGraphs + world_->mNumGroups >= static_cast<uint32_t>(maxNodes_);
}

Node* NodeTree::adoptTail(Node* tailBefore) noexcept {
  return asGroup(root_)->tail != tailBefore ? asGroup(root_)->tail : nullptr;
}

Node* NodeTree::makeSynth(Definition& definition, int32_t id) noexcept {
  Node* tailBefore = asGroup(root_)->tail;
  world_.lend(definition.compiled);
  world_.perform("/s_new", std::string_view(definition.name), id, kAtTail, 0);
  world_.takeBack();
  Node* synth = adoptTail(tailBefore);
  if (!synth) return nullptr;
  if (!newSynth_) {
    newSynth_ = synth->mCalcFunc;
    pausedNewSynth_ = stateAfter(newSynth_, pause);
  }
  asGraph(synth)->mLocalSndBufs = &noLocalBuffer_;
  std::for_each_n(asGraph(synth)->mUnits, asGraph(synth)->mNumUnits, clear);
  definition.confinement.apply(*asGraph(synth));
  SynthState::attach(*asGraph(synth), definition.plan, world_.wires());
  definitions_.synthStarted(definition);
  return synth;
}

Node* NodeTree::makeGroup(int32_t id) noexcept {
  Node* tailBefore = asGroup(root_)->tail;
  world_.perform("/g_new", id, kAtTail, 0);
  return adoptTail(tailBefore);
}

void NodeTree::hideId(Node* node) noexcept {
  // /s_noid takes only synths, though it uses nothing that a group lacks.
  const int32_t isGroup = std::exchange(node->mIsGroup, 0);
  world_.perform("/s_noid", node->mID);
  node->mIsGroup = isGroup;
}

void NodeTree::move(Node* node, AddAction action, Node* target) noexcept {
  unlink(node);
  GroupNode* parent = asGroup(action <= AddAction::kTail ? target : parentOf(target));
  node->mPrev = action == AddAction::kHead     ? nullptr
                : action == AddAction::kTail   ? parent->tail
                : action == AddAction::kBefore ? target->mPrev
                                               : target;
  node->mNext = node->mPrev ? node->mPrev->mNext : parent->head;
  node->mParent = reinterpret_cast<Group*>(parent);
  (node->mPrev ? node->mPrev->mNext : parent->head) = node;
  (node->mNext ? node->mNext->mPrev : parent->tail) = node;
}

void NodeTree::freeOne(Node* node) noexcept {
  if (node == next_) next_ = nodeAfter(node, root_);
  notify("/n_end", node);
  if (node->mIsGroup) return delete_(node);

  Definition& definition = definitions_.of(*node);
  if (node->mCalcFunc == endUnstarted) node->mCalcFunc = newSynth_;
  if (const Fault fault = trap_.run([&] { delete_(node); }); fault != Fault::kNone) {
    bridge_.replies.writeFailure({}, code::kUGenFault,
                                 ShortText("A UGen of synth %d ('%s') %s as it was freed.", node->mID,
                                           definition.name.c_str(), describe(fault)));
    node->mCalcFunc = newSynth_;
    delete_(node);
  }
  definitions_.synthEnded(definition);
}

void NodeTree::free(Node* node) noexcept {
  if (node->mIsGroup) freeChildren(node);
  freeOne(node);
}

void NodeTree::freeChildren(Node* group) noexcept {
  for (Node* node = group; node != group || asGroup(group)->head;) {
    if (node->mIsGroup && asGroup(node)->head) {
      node = asGroup(node)->head;
    } else {
      freeOne(std::exchange(node, parentOf(node)));
    }
  }
}

void NodeTree::freeSynthsInside(Node* group) noexcept {
  for (Node* node = group; node;) {
    Node* visited = std::exchange(node, nextInside(node, group));
    if (!visited->mIsGroup) freeOne(visited);
  }
}

bool NodeTree::isEnding(const Node* node) const noexcept {
  return node->mCalcFunc == endStarted || node->mCalcFunc == endUnstarted;
}

void NodeTree::end(Node* node) noexcept {
  if (node == root_ || isEnding(node)) return;
  node->mCalcFunc = node->mCalcFunc == newSynth_ || node->mCalcFunc == pausedNewSynth_ ? endUnstarted : endStarted;
}

// The engine's own version loses track of whether a new synth's constructors have run.
void NodeTree::setRunning(Node* node, bool running) noexcept {
  NodeCalcFunc& state = node->mCalcFunc;
  const bool wasRunning = state != paused_ && state != pausedNewSynth_;
  if (running == wasRunning || isEnding(node)) return;
  if (running) {
    state = state == pausedNewSynth_ ? newSynth_ : node->mIsGroup ? runningGroup_ : runningSynth_;
  } else {
    state = state == newSynth_ ? pausedNewSynth_ : paused_;
  }
  notify(running ? "/n_on" : "/n_off", node);
}

void NodeTree::restart(Node* synth) noexcept {
  if (synth->mCalcFunc == runningSynth_) synth->mCalcFunc = beginAnew;
}

void NodeTree::beginAnew(Node* synth) {
  Graph& graph = *asGraph(synth);
  NodeTree& tree = *tRunning;
  // First, so that a fault in a destructor does not have them all run again.
  synth->mCalcFunc = tree.newSynth_;
  for (Unit** unit = graph.mUnits; unit != graph.mUnits + graph.mNumUnits; ++unit) {
    if (const UnitDtorFunc destructor = recordOf(**unit).destructor) destructor(*unit);
  }
  std::for_each_n(graph.mUnits, graph.mNumUnits, clear);
  graph.mLocalAudioBusUnit = graph.mLocalControlBusUnit = nullptr;
  graph.mLocalSndBufs = &tree.noLocalBuffer_;
  graph.localBufNum = graph.localMaxBufNum = 0;
  tree.newSynth_(synth);
}

float* NodeTree::firstBlockValue(Node* synth, uint32_t control) const noexcept {
  const bool isNew = synth->mCalcFunc == newSynth_ || synth->mCalcFunc == pausedNewSynth_;
  return isNew ? spareValue(*asGraph(synth), control) : nullptr;
}

void NodeTree::notify(const char* address, Node* node) noexcept {
  if (node->mID < 0 && std::strcmp(address, "/n_info") != 0) return;
  bridge_.replies.write(Record::kNotice, Priority::kNotice, 0, address, [node](auto& out) {
    oscArguments(node->mID, idOf(parentOf(node)), idOf(node->mPrev), idOf(node->mNext), node->mIsGroup)(out);
    if (node->mIsGroup) oscArguments(idOf(asGroup(node)->head), idOf(asGroup(node)->tail))(out);
  });
}

// The next node that is neither a running group nor paused; or null.
Node* NodeTree::takeNext() noexcept {
  while (Node* node = next_) {
    const NodeCalcFunc state = node->mCalcFunc;
    next_ = state == runningGroup_ ? nextInside(node, root_) : nodeAfter(node, root_);
    if (next_) prefetchStartOf(next_);
    if (state != runningGroup_ && state != paused_) return node;
  }
  return nullptr;
}

void NodeTree::compute(Node* node) noexcept {
  const bool survives = !isEnding(node);
  const bool isNew = node->mCalcFunc == newSynth_ || node->mCalcFunc == pausedNewSynth_;
  computing_.store(node, std::memory_order_relaxed);
  try {
    if (node->mCalcFunc == runningSynth_) {
      SynthState::of(*asGraph(node)).runWhole(world_->mBufCounter);
    } else {
      if (survives && !node->mIsGroup) SynthState::of(*asGraph(node)).makePlain();
      node->mCalcFunc(node);
    }
  } catch (...) {
    return abandonAfter(node, Fault::kNone);
  }
  if (isNew) dropFirstBlockValues(*asGraph(node));
  if (missingBytes_ != 0 && survives) reportMissingMemory(node, isNew);
}

template <typename Work>
void NodeTree::runTrapped(const Work& work) noexcept {
  const Fault fault = trap_.run(work);
  if (fault != Fault::kNone) abandonAfter(computing_.load(std::memory_order_relaxed), fault);
}

void NodeTree::walkAlone() noexcept {
  while (next_ && !bridge_.stopping.load(std::memory_order_relaxed)) {
    runTrapped([this] {
      while (Node* node = takeNext()) compute(node);
    });
  }
}

// Nothing in the batch can end or move another node, so the walk may run ahead of it.
void NodeTree::walkWithHelpers() noexcept {
  isSharingWork_ = true;
  for (Node* node; !bridge_.stopping && (node = takeNext());) {
    if (node->mCalcFunc == runningSynth_ && batch_->add(*asGraph(node))) continue;
    if (node->mCalcFunc == endStarted && !node->mIsGroup && batch_->addToFree(*asGraph(node))) continue;
    batch_->finish();
    runTrapped([&] { compute(node); });
  }
  batch_->finish();
  isSharingWork_ = false;
}

void NodeTree::conclude(const SplitSynth& synth) noexcept {
  if (!synth.state) return freeOne(synth.node);
  Unit* const anyUnit = asGraph(synth.node)->mUnits[0];
  for (uint32_t bits = synth.doneActions; bits != 0; bits &= bits - 1)
    world_->ft->fDoneAction(__builtin_ctz(bits), anyUnit);
  if (synth.hasFailed()) return abandonAfter(synth.node, synth.fault);
  if (synth.lacksMemory && missingBytes_ != 0) reportMissingMemory(synth.node, false);
}

// The UGen has silenced itself. Some plugins ask again in every block, so a running synth is named once a second.
void NodeTree::reportMissingMemory(const Node* synth, bool isNew) noexcept {
  const size_t bytes = std::exchange(missingBytes_, 0);
  const auto block = static_cast<uint32_t>(world_->mBufCounter);
  if (!isNew) {
    if (reportedBlock_ && block - *reportedBlock_ < world_->mBufRate.mSampleRate) return;
    reportedBlock_ = block;
  }
  bridge_.replies.writeFailure({}, code::kExhausted,
                               ShortText("A UGen of synth %d ('%s') found no room for %zu bytes of real-time memory, "
                                         "and is silent. Raise the realtimeMemory option.",
                                         synth->mID, definitions_.of(*synth).name.c_str(), bytes));
}

void NodeTree::run() noexcept {
  tRunning = this;
  next_ = root_;
  missingBytes_ = 0;
  batch_ && batch_->beginBlock() ? walkWithHelpers() : walkAlone();
  if (batch_) batch_->endBlock();
  next_ = nullptr;
}

// No fault stands for an exception.
void NodeTree::abandonAfter(Node* synth, Fault fault) noexcept {
  if (fault == Fault::kNone) {
    abandon(synth, code::kUGenFault, "threw an exception. Look for far-out inputs, and for files that it needs");
  } else if (missingBytes_ != 0) {
    abandon(synth, code::kExhausted, "found no room in real-time memory. Raise the realtimeMemory option");
  } else {
    abandon(synth, code::kUGenFault,
            ShortText("%s. Look for NaN, infinite or far-out inputs, and for buffers that are not loaded yet",
                      describe(fault)));
  }
}

void NodeTree::abandon(Node* synth, const char* code, std::string_view what) noexcept {
  bridge_.replies.writeFailure({}, code,
                               ShortText("Synth %d ('%s') was freed because one of its UGens %s.", synth->mID,
                                         definitions_.of(*synth).name.c_str(), what.data()));
  missingBytes_ = 0;
  freeOne(synth);
}

}  // namespace nodesc
