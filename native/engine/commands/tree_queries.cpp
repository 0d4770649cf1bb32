// Looking at the node tree.
#include "engine/commands/command.h"

namespace nodesc {
namespace {

int32_t countChildren(Node* group) noexcept {
  int32_t count = 0;
  for (Node* child = asGroup(group)->head; child; child = child->mNext) ++count;
  return count;
}

// Adds each control's name or index, then its value or its bus as "c3" or "a3".
template <typename Out>
void describeControls(CommandContext& context, Node* node, Out& out) {
  const Graph& synth = *asGraph(node);
  const World& world = *context.world;
  const auto& names = context.definitions.of(*node).controls;
  auto name = names.begin();
  for (uint32_t i = 0; i < synth.mNumControls; ++i) {
    while (name != names.end() && name->index < i) ++name;
    name != names.end() && name->index == i ? out.add(std::string_view(name->name)) : out.add(static_cast<int32_t>(i));
    if (synth.mControlRates[i] == calc_ScalarRate) {
      out.add(synth.mControls[i]);
    } else if (synth.mControlRates[i] == calc_FullRate) {
      out.add(ShortText("a%d", synth.mAudioBusOffsets[i]));
    } else {
      out.add(ShortText("c%td", synth.mMapControls[i] - world.mControlBus));
    }
  }
}

// Prints what describeControls adds.
struct ControlPrinter {
  void add(int32_t) { printWord("", ""); }
  void add(float value) { printWord(ShortText("%.14g", static_cast<double>(value)), ""); }
  void add(std::string_view text) { printWord(text, atName ? ":" : ""); }
  void printWord(std::string_view text, const char* suffix) {
    if (!text.empty()) printToLog(" %s%s", text.data(), suffix);
    atName = !atName;
  }
  bool atName = true;
};

void dumpGroup(CommandContext& context, Node* group, bool withControls) noexcept {
  constexpr int kIndentStep = 3, kDeepestIndent = 120;
  printToLog("NODE TREE Group %d\n", group->mID);
  for (Node* node = nextInside(group, group); node; node = nextInside(node, group)) {
    int indent = 0;
    for (const Node* above = node; above != group && indent < kDeepestIndent; above = parentOf(above))
      indent += kIndentStep;
    printToLog("%*s%d %s\n", indent, "", node->mID,
               node->mIsGroup ? "group" : context.definitions.of(*node).name.c_str());
    if (!withControls || node->mIsGroup || asGraph(node)->mNumControls == 0) continue;
    ControlPrinter printer;
    printToLog("%*s", indent + 1, "");
    describeControls(context, node, printer);
    printToLog("\n");
  }
}

}  // namespace

void queryNodes(Command& command) {
  while (command.hasMore()) {
    if (Node* node = command.takeNode()) command.context.tree.notify("/n_info", node);
  }
}

void queryTree(Command& command) {
  while (command.hasMore()) {
    Node* group = command.takeGroup();
    const bool withControls = command.arguments.takeIntOr(0) != 0;
    if (!group) continue;
    command.reply("/g_queryTree.reply", [&](auto& out) {
      out.add(int32_t{withControls});
      for (Node* node = group; node; node = nextInside(node, group)) {
        oscArguments(node->mID, node->mIsGroup ? countChildren(node) : -1)(out);
        if (node->mIsGroup) continue;
        out.add(std::string_view(command.context.definitions.of(*node).name));
        if (!withControls) continue;
        out.add(static_cast<int32_t>(asGraph(node)->mNumControls));
        describeControls(command.context, node, out);
      }
    });
  }
}

void dumpTree(Command& command) {
  while (command.hasMore()) {
    Node* group = command.takeGroup();
    const bool withControls = command.arguments.takeIntOr(0) != 0;
    if (group) dumpGroup(command.context, group, withControls);
  }
}

// The engine would trace a group by running it itself, so it is asked for one synth at a time.
void traceNodes(Command& command) {
  while (command.hasMore()) {
    Node* node = command.takeNode();
    if (!node) continue;
    if (node->mIsGroup) printToLog("TRACE Group %d\n", node->mID);
    forEachSynth(node, [&](Node* synth) { command.context.world.perform("/n_trace", synth->mID); });
  }
}

}  // namespace nodesc
