// Moving nodes.
#include "engine/commands/command.h"

namespace nodesc {
namespace {

bool move(Command& command, Node* node, AddAction action, Node* target) noexcept {
  if (!node || !target) return false;
  // scsynth leaves these as they are.
  if (action >= AddAction::kBefore && (!node->mParent || (node == target && command.address == "/n_before"))) {
    command.passOver(code::kInvalidArgument, node->mParent ? ShortText("Node %d cannot be its own target.", node->mID)
                                                           : ShortText("The root group cannot be moved."));
    return false;
  }
  if (!checkPlace(command, static_cast<int32_t>(action), target)) return false;
  for (const Node* ancestor = target; ancestor; ancestor = parentOf(ancestor)) {
    if (ancestor != node) continue;
    command.fail(code::kInvalidArgument,
                 ShortText("Node %d cannot be placed relative to node %d, which is %s. Choose another target.",
                           node->mID, target->mID, node == target ? "itself" : "inside it"));
    return false;
  }
  const bool isQuiet =
      command.origin.foreign && command.address == "/n_order" && action <= AddAction::kTail && parentOf(node) == target;
  command.context.tree.move(node, action, target);
  if (!isQuiet) command.context.tree.notify("/n_move", node);
  return true;
}

void moveInto(Command& command, AddAction action) noexcept {
  while (command.hasMore()) {
    Node* group = command.origin.foreign ? command.takeGroup() : command.takeNode();
    if (group || !command.origin.foreign) move(command, command.takeNode(), action, group);
  }
}

// Of successive pairs that move one node, scsynth runs only the last.
void moveBeside(Command& command, AddAction action) noexcept {
  Node *waiting = nullptr, *itsTarget = nullptr;
  while (!command.arguments.atEnd()) {
    Node* node = command.takeNode(&Command::passOver);
    Node* target = command.takeNode(&Command::passOver);
    if (!node || !target) continue;
    if (node != waiting || !command.origin.foreign) move(command, waiting, action, itsTarget);
    waiting = node;
    itsTarget = target;
  }
  move(command, waiting, action, itsTarget);
}

}  // namespace

bool checkPlace(Command& command, int32_t action, const Node* target) noexcept {
  const bool inside = action <= static_cast<int32_t>(AddAction::kTail);
  if (action < 0 || action > static_cast<int32_t>(AddAction::kReplace)) {
    command.fail(code::kInvalidArgument, ShortText("There is no add action %d: they go from 0 to 4.", action));
  } else if (inside && !target->mIsGroup) {
    command.fail(code::kInvalidArgument,
                 ShortText("Node %d is a synth, so it has no head or tail. Add before or after it.", target->mID));
  } else if (!inside && !target->mParent) {
    command.fail(code::kInvalidArgument,
                 "Nothing can go before, after or in place of the root group. Add to its head or tail.");
  } else {
    return true;
  }
  return false;
}

void moveBefore(Command& command) { moveBeside(command, AddAction::kBefore); }
void moveAfter(Command& command) { moveBeside(command, AddAction::kAfter); }
void moveToHead(Command& command) { moveInto(command, AddAction::kHead); }
void moveToTail(Command& command) { moveInto(command, AddAction::kTail); }

void orderNodes(Command& command) {
  auto action = static_cast<AddAction>(command.arguments.takeInt());
  if (action < AddAction::kHead || action >= AddAction::kReplace)
    return command.fail(code::kInvalidArgument, "/n_order takes the add actions 0 to 3.");
  Node* target = action <= AddAction::kTail && command.origin.foreign ? command.takeGroup() : command.takeNode();
  bool isAnyFound = false;
  while (target && !command.arguments.atEnd()) {
    Node* node = command.takeNode(&Command::passOver);
    isAnyFound |= node != nullptr;
    if (!move(command, node, action, target)) continue;
    action = AddAction::kAfter;
    target = node;
  }
  if (command.origin.foreign && target && !isAnyFound)
    command.fail(code::kNodeNotFound, "None of the nodes to order was found. They have ended, or were never made.");
}

}  // namespace nodesc
