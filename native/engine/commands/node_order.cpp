// Moving nodes.
#include "engine/commands/command.h"

namespace nodesc {
namespace {

bool move(Command& command, Node* node, AddAction action, Node* target) noexcept {
  if (!node || !target || !checkPlace(command, static_cast<int32_t>(action), target)) return false;
  for (const Node* ancestor = target; ancestor; ancestor = parentOf(ancestor)) {
    if (ancestor != node) continue;
    command.fail(code::kInvalidArgument,
                 ShortText("Node %d cannot be placed relative to node %d, which is %s. Choose another target.",
                           node->mID, target->mID, node == target ? "itself" : "inside it"));
    return false;
  }
  command.context.tree.move(node, action, target);
  command.context.tree.notify("/n_move", node);
  return true;
}

void movePairs(Command& command, AddAction action) noexcept {
  while (!command.arguments.atEnd()) {
    Node* first = command.takeNode();
    Node* second = command.takeNode();
    action <= AddAction::kTail ? move(command, second, action, first) : move(command, first, action, second);
  }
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

void moveBefore(Command& command) { movePairs(command, AddAction::kBefore); }
void moveAfter(Command& command) { movePairs(command, AddAction::kAfter); }
void moveToHead(Command& command) { movePairs(command, AddAction::kHead); }
void moveToTail(Command& command) { movePairs(command, AddAction::kTail); }

void orderNodes(Command& command) {
  auto action = static_cast<AddAction>(command.arguments.takeInt());
  if (action == AddAction::kReplace)
    return command.fail(code::kInvalidArgument, "/n_order takes the add actions 0 to 3.");
  Node* target = command.takeNode();
  while (target && !command.arguments.atEnd()) {
    Node* node = command.takeNode();
    if (!move(command, node, action, target)) continue;
    action = AddAction::kAfter;
    target = node;
  }
}

}  // namespace nodesc
