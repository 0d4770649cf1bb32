#include "engine/plugin_api/done_actions.h"

#include "engine/parallel/split_synth.h"
#include "engine/plugin_api/plugin_context.h"
#include "engine/support/failure.h"

namespace nodesc {
namespace {

enum Action {
  kPauseSelf = 1,
  kFreeSelf,
  kFreeSelfAndPrev,
  kFreeSelfAndNext,
  kFreeSelfAndFreeAllInPrev,
  kFreeSelfAndFreeAllInNext,
  kFreeSelfToHead,
  kFreeSelfToTail,
  kFreeSelfPausePrev,
  kFreeSelfPauseNext,
  kFreeSelfAndDeepFreePrev,
  kFreeSelfAndDeepFreeNext,
  kFreeAllInGroup,
  kFreeGroup,
  kFreeSelfResumeNext
};

void endFrom(NodeTree& tree, Node* node, Node* Node::*step) {
  for (; node; node = node->*step) tree.end(node);
}

void actOnNeighbour(NodeTree& tree, int action, Node* neighbour) {
  switch (action) {
    case kFreeSelfAndFreeAllInPrev:
    case kFreeSelfAndFreeAllInNext:
      return neighbour->mIsGroup ? tree.freeChildren(neighbour) : tree.end(neighbour);
    case kFreeSelfAndDeepFreePrev:
    case kFreeSelfAndDeepFreeNext:
      return neighbour->mIsGroup ? tree.freeSynthsInside(neighbour) : tree.end(neighbour);
    case kFreeSelfPausePrev:
    case kFreeSelfPauseNext:
      return tree.setRunning(neighbour, false);
    case kFreeSelfResumeNext:
      return tree.setRunning(neighbour, true);
    case kFreeSelfToHead:
      return endFrom(tree, neighbour, &Node::mPrev);
    case kFreeSelfToTail:
      return endFrom(tree, neighbour, &Node::mNext);
    default:
      return tree.end(neighbour);
  }
}

}  // namespace

void performDoneAction(int action, Unit* unit) {
  if (action < kPauseSelf || action > kFreeSelfResumeNext) return;
  if (SplitSynth* split = SplitSynth::current()) return split->deferDoneAction(action);
  PluginContext& context = *PluginContext::of(*unit->mWorld);
  NodeTree& tree = context.tree;
  Node* self = &unit->mParent->mNode;
  Node* group = parentOf(self);

  if (action == kPauseSelf) return tree.setRunning(self, false);
  if (action == kFreeAllInGroup) return endFrom(tree, asGroup(group)->head, &Node::mNext);
  if (action == kFreeGroup && group != tree.root()) return tree.end(group);
  if (action == kFreeGroup && !tree.isEnding(self)) {
    context.replies.writeFailure(
        {}, code::kInvalidState,
        ShortText("Synth %d asked to free its group, which is the root group, so only the synth "
                  "was freed. Put it in a group of its own.",
                  self->mID));
  }
  tree.end(self);
  if (action == kFreeSelf || action == kFreeGroup) return;
  // Of each pair of actions, the odd one looks back.
  Node* neighbour = action % 2 == 1 && action != kFreeSelfResumeNext ? self->mPrev : self->mNext;
  if (neighbour) actOnNeighbour(tree, action, neighbour);
}

}  // namespace nodesc
