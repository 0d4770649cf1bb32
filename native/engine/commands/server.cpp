// Commands to the server as a whole, and to plugins.
#include "engine/commands/command.h"
#include "engine/host/plugins.h"

namespace nodesc {
namespace {

using namespace std::string_view_literals;

struct SyncJob : Job {
  SyncJob() { isBarrier = true; }
  void answer(ReplyQueue& replies) noexcept override {
    replies.write(Record::kReply, Priority::kOutcome, origin.tag, "/synced", oscArguments(id));
  }
  int32_t id = 0;
};

struct QuitJob : Job {
  QuitJob() {
    address = "/quit";
    isBarrier = true;
  }
  void answer(ReplyQueue& replies) noexcept override {
    Job::answer(replies);
    replies.write(Record::kEvent, Priority::kOutcome, 0, "/quit", oscArguments());
  }
};

// Plugin code that starts an asynchronous command takes the tag over, which shows as its absence here.
template <typename Body>
void runPlugin(Command& command, const Body& body) noexcept {
  CommandContext& context = command.context;
  context.running = command.origin;
  const Fault fault = context.trap.run(body);
  command.deferred = std::exchange(context.running, {}).tag != command.origin.tag;
  context.world->mRealTime = !context.offline;
  if (fault != Fault::kNone)
    command.fail(code::kUGenFault, ShortText("The plugin's code %s. Check the arguments.", describe(fault)));
}

}  // namespace

// With a second argument, which no packet from outside can have, it only marks its place among the replies.
void synchronise(Command& command) {
  const int32_t id = command.arguments.takeIntOr(0);
  if (command.context.jobs.idle() || !command.arguments.atEnd()) return command.reply("/synced", oscArguments(id));
  command.defer([](std::string_view message) -> std::unique_ptr<Job> {
    auto job = std::make_unique<SyncJob>();
    job->id = OscReader(message).takeIntOr(0);
    return job;
  });
}

void quit(Command& command) {
  command.defer([](std::string_view) -> std::unique_ptr<Job> { return std::make_unique<QuitJob>(); });
}

void reportStatus(Command& command) {
  const World& world = *command.context.world;
  const Metrics& metrics = command.context.bridge.metrics;
  const auto count = [](uint32_t value) { return static_cast<int32_t>(value); };
  command.reply("/status.reply",
                oscArguments(1, count(world.mNumUnits), count(world.mNumGraphs), count(world.mNumGroups),
                             command.context.definitions.count(), metrics.load * 100, metrics.peakLoad * 100,
                             world.mSampleRate, world.mSampleRate));
}

void reportVersion(Command& command) {
  const EngineVersion& version = engineVersion();
  command.reply("/version.reply",
                oscArguments("scsynth"sv, version.major, version.minor, version.patch, version.branch, version.commit));
}

// There is one client, and it always gets notices.
void registerClient(Command& command) {
  const bool on = command.arguments.takeIntOr(0) != 0;
  command.reply("/done", [on](auto& out) {
    out.add("/notify"sv);
    if (on) oscArguments(0, 1)(out);
  });
}

void setErrorMode(Command& command) {
  const int32_t mode = command.arguments.takeInt();
  if (mode == 0 || mode == 1) command.context.failuresMuted = mode == 0;
  if (mode == -1 || mode == -2) command.context.failuresMutedInBundle += mode == -1 ? 1 : -1;
}

// For tests of an engine that has run for months: moves on the counts of blocks and of hidden nodes. The packet check
// does not know this command.
void age(Command& command) {
  if (!command.context.offline) return command.fail(code::kUnknownCommand, "Only an offline engine can be aged.");
  int32_t& counter = command.context.world->mBufCounter;
  counter = static_cast<int32_t>(static_cast<uint32_t>(counter) + static_cast<uint32_t>(command.arguments.takeInt()));
  command.context.hiddenIds.advance(static_cast<uint32_t>(command.arguments.takeInt()));
}

void setDumping(Command& command) { command.context.dumpCommands = command.arguments.takeIntOr(0) != 0; }
void clearSchedule(Command& command) { command.context.scheduler.clear(); }
void freeAllDefinitions(Command& command) { command.context.definitions.removeAll(); }

// Clients free definitions in case they are there, so an unknown name is no failure.
void freeDefinitions(Command& command) {
  while (!command.arguments.atEnd()) {
    const NamedDefinition* named = command.context.definitions.find(command.arguments.takeString());
    if (named) command.context.definitions.remove(*named->definition);
  }
}

void runPluginCommand(Command& command) {
  const std::string_view name = command.arguments.takeString();
  const PluginCommand* plugin = findPluginCommand(name);
  if (!plugin)
    return command.fail(
        code::kUnknownCommand,
        ShortText("No loaded plugin has the command '%.80s'. Check its name and pluginPaths.", name.data()));
  const std::string_view body = command.arguments.body();
  sc_msg_iter iterator(static_cast<int>(body.size()), body.data());
  iterator.gets();
  // Plugins only pass the reply address back, and startPluginCommand has no need of it.
  runPlugin(command, [&] { plugin->run(&*command.context.world, plugin->data, &iterator, &command.context.running); });
}

void runUnitCommand(Command& command) {
  Node* synth = command.takeSynth();
  if (!synth || command.context.tree.isEnding(synth)) return;
  const int32_t unit = command.arguments.takeInt();
  const std::string_view name = command.arguments.takeString();
  const PrintScope silence(nullptr, PrintScope::Thread::kAudio);
  std::string_view reply;
  bool performed = true;
  runPlugin(command, [&] { performed = command.context.world.performMessage(command.message, &reply); });
  if (!performed) {
    command.fail(code::kExhausted,
                 "There is no real-time memory left for this command. Raise the realtimeMemory option.");
  } else if (!reply.empty()) {
    command.fail(code::kUnknownCommand, ShortText("UGen %d of synth %d has no command '%.80s'. The synth has %u UGens.",
                                                  unit, synth->mID, name.data(), asGraph(synth)->mNumUnits));
  }
}

}  // namespace nodesc
