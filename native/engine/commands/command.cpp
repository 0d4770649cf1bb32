#include "engine/commands/command.h"

namespace nodesc {
namespace {

Node* step(Node* node, char direction) noexcept {
  switch (direction) {
    case 'h':
      return node->mIsGroup ? asGroup(node)->head : nullptr;
    case 't':
      return node->mIsGroup ? asGroup(node)->tail : nullptr;
    case 'u':
      return parentOf(node);
    case 'p':
      return node->mPrev;
    case 'n':
      return node->mNext;
    default:
      return node;
  }
}

}  // namespace

void Command::fail(const char* code, std::string_view text) noexcept {
  // A list of a million missing nodes must not crowd out the replies of other commands.
  constexpr int kMaxFailures = 1000;
  failed = true;
  if (unbornNode < 0 && ++reportedFailures > kMaxFailures) {
    if (reportedFailures > kMaxFailures + 1) return;
    code = code::kDropped;
    text = "This command has failed more than 1000 times. It goes on, but its further failures are not reported.";
  }
  context.replies.writeFailure({origin.tag, address.substr(0, 80), unbornNode, buffer, origin.muted}, code, text);
}

void Command::passOver(const char* code, std::string_view text) noexcept {
  origin.foreign ? context.passedOver.tell(address, code, text) : fail(code, text);
}

void Command::failTooLarge() noexcept {
  fail(code::kLimitExceeded, "The reply would be larger than 8 MiB. Ask for less at a time.");
}

// A string before the id is a path from that node: head, tail, up, previous and next.
Node* Command::takeNode(Report report) noexcept {
  const std::string_view path = arguments.takeStringOr("");
  const int32_t id = arguments.takeInt();
  Node* node = context.tree.find(id);
  for (size_t i = 0; node && i < path.size(); ++i) node = step(node, path[i]);
  if (!node) (this->*report)(code::kNodeNotFound, ShortText("Node %d not found. It has ended, or was never made.", id));
  return node;
}

Node* Command::takeGroup() noexcept {
  Node* node = takeNode();
  if (!node || node->mIsGroup) return node;
  fail(code::kInvalidArgument, ShortText("Node %d is a synth, and a group is needed here.", node->mID));
  return nullptr;
}

Node* Command::takeSynth(Report report) noexcept {
  Node* node = takeNode(report);
  if (!node || !node->mIsGroup) return node;
  (this->*report)(code::kInvalidArgument, ShortText("Node %d is a group, and a synth is needed here.", node->mID));
  return nullptr;
}

const SndBuf* Command::takeBuffer() noexcept {
  buffer = arguments.takeInt();
  if (buffer >= 0 && buffer < context.config.buffers) return context.world->mSndBufs + buffer;
  fail(code::kOutOfRange, ShortText("There is no buffer %d: numbers go from 0 to %d. Raise the buffers option.", buffer,
                                    context.config.buffers - 1));
  return nullptr;
}

void Command::defer(JobQueue::Maker make) noexcept {
  constexpr int kMaxDepth = 64;
  int depth = 0;
  for (const Job* job = origin.parent; job; job = job->origin.parent) ++depth;
  if (depth > kMaxDepth) return fail(code::kLimitExceeded, "Completion messages may nest 64 deep at most.");
  deferred = context.jobs.submit(make, origin, message);
  if (!deferred) fail(code::kExhausted, "Too many buffer and definition commands are waiting. Spread them over time.");
}

}  // namespace nodesc
