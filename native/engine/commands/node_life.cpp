// Making, pausing and freeing nodes.
#include "engine/commands/command.h"

namespace nodesc {
namespace {

bool checkNewId(Command& command, int32_t id, const Node* replaced) noexcept {
  NodeTree& tree = command.context.tree;
  if (id < -1) {
    command.fail(code::kInvalidArgument, ShortText("The node id %d is reserved. Use -1 or a positive id.", id));
  } else if (id >= 0 && tree.find(id) && tree.find(id) != replaced) {
    command.fail(code::kInvalidState, ShortText("Duplicate node ID %d. Free that node first, or use another id.", id));
  } else if (tree.full()) {
    command.fail(code::kExhausted,
                 ShortText("There is no room for more than %d nodes. Free some, or raise the maxNodes option.",
                           command.context.config.maxNodes));
  } else {
    return true;
  }
  return false;
}

// A failure must not say that a living node with the same id will never start.
void expectNode(Command& command, int32_t id) noexcept {
  command.unbornNode = id >= 0 && !command.context.tree.find(id) ? id : -1;
}

void hideId(Command& command, Node* node) noexcept {
  command.context.hiddenIds.passOverTaken();
  command.context.tree.hideId(node);
}

template <typename Make>
Node* addNode(Command& command, int32_t id, int32_t action, Node* target, const Make& make) noexcept {
  NodeTree& tree = command.context.tree;
  Node* replaced = action == static_cast<int32_t>(AddAction::kReplace) ? target : nullptr;
  if (!checkPlace(command, action, target) || !checkNewId(command, id, replaced)) return nullptr;
  if (replaced && replaced->mID == id && id >= 0) {
    hideId(command, replaced);
    // The hidden node will send no notice of its own.
    const int32_t hidden = std::exchange(replaced->mID, id);
    if (hidden != id) tree.notify("/n_end", replaced);
    replaced->mID = hidden;
  }
  if (id == -1) command.context.hiddenIds.passOverTaken();
  Node* node = make();
  if (!node) {
    command.fail(code::kExhausted,
                 "There is no real-time memory left for another node. Raise the realtimeMemory option.");
    return nullptr;
  }
  tree.move(node, static_cast<AddAction>(action), target);
  if (replaced) tree.free(replaced);
  tree.notify("/n_go", node);
  command.unbornNode = -1;
  return node;
}

Node* takeTarget(Command& command) noexcept {
  return command.arguments.atEnd() ? command.context.tree.root() : command.takeNode();
}

Node* addSynth(Command& command) noexcept {
  const std::string_view name = command.arguments.takeString();
  const int32_t id = command.arguments.takeIntOr(-1);
  const int32_t action = command.arguments.takeIntOr(0);
  expectNode(command, id);
  const NamedDefinition* named = command.context.definitions.find(name);
  if (!named) {
    command.fail(code::kSynthDefNotFound,
                 ShortText("SynthDef '%.255s' not found. Load it, and wait until it has loaded.", name.data()));
    return nullptr;
  }
  Node* target = takeTarget(command);
  Node* synth = target ? addNode(command, id, action, target,
                                 [&] { return command.context.tree.makeSynth(*named->definition, id); })
                       : nullptr;
  if (synth && named->variant)
    std::copy(named->variant->values.begin(), named->variant->values.end(), asGraph(synth)->mControls);
  return synth;
}

}  // namespace

void newSynth(Command& command) {
  if (Node* synth = addSynth(command)) setControlsOf(command, synth);
}

void newSynthWithRanges(Command& command) {
  if (Node* synth = addSynth(command)) setControlRangesOf(command, synth);
}

// scsynth has no parallel groups, and makes ordinary ones for /p_new.
void newGroups(Command& command) {
  NodeTree& tree = command.context.tree;
  while (command.hasMore()) {
    const int32_t id = command.arguments.takeInt();
    const int32_t action = command.arguments.takeIntOr(0);
    expectNode(command, id);
    Node* target = takeTarget(command);
    if (!target) continue;
    // Clients make their default groups again and again, and scsynth lets that pass.
    Node* existing = id > 0 ? tree.find(id) : nullptr;
    if (existing && existing->mIsGroup && action >= 0 && action <= 3 &&
        parentOf(existing) == (action <= 1 ? target : parentOf(target))) {
      tree.notify("/n_go", existing);
    } else {
      addNode(command, id, action, target, [&] { return tree.makeGroup(id); });
    }
  }
}

void freeNodes(Command& command) {
  while (command.hasMore()) {
    Node* node = command.takeNode();
    if (node == command.context.tree.root()) {
      command.passOver(code::kInvalidArgument, "The root group cannot be freed. Free its children with /g_freeAll.");
    } else if (node) {
      command.context.tree.free(node);
    }
  }
}

void runNodes(Command& command) {
  while (command.hasMore()) {
    Node* node = command.takeNode();
    const bool running = command.arguments.takeInt() != 0;
    if (node) command.context.tree.setRunning(node, running);
  }
}

void freeChildren(Command& command) {
  while (command.hasMore()) {
    if (Node* group = command.takeGroup()) command.context.tree.freeChildren(group);
  }
}

void freeSynthsInside(Command& command) {
  while (command.hasMore()) {
    if (Node* group = command.takeGroup()) command.context.tree.freeSynthsInside(group);
  }
}

void hideIds(Command& command) {
  while (command.hasMore()) {
    if (Node* synth = command.takeSynth(&Command::passOver)) hideId(command, synth);
  }
}

}  // namespace nodesc
