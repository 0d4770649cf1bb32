#pragma once

#include "engine/commands/command_context.h"
#include "engine/host/printing.h"
#include "engine/support/osc_reader.h"

namespace nodesc {

// One message as it runs on the audio thread. The packet check in TypeScript has checked its form; handlers check it
// against the engine's state, and stay safe whatever its bytes.
struct Command {
  void fail(const char* code, std::string_view text) noexcept;
  // For a mistake that scsynth passes over in silence. It is a failure only if the command is not foreign.
  void passOver(const char* code, std::string_view text) noexcept;
  // False if passOver would do nothing, which spares making its text.
  bool minds(const char* code) const noexcept { return !origin.foreign || !context.passedOver.wasTold(address, code); }
  // Whether a list goes on. scsynth ends one at its first failure, and the application's own go on to their end.
  bool hasMore() const noexcept { return !arguments.atEnd() && !(origin.foreign && failed); }

  template <typename Describe>
  void reply(std::string_view address, const Describe& describe) noexcept {
    if (!context.replies.write(Record::kReply, Priority::kOutcome, origin.tag, address, describe)) failTooLarge();
  }
  void failTooLarge() noexcept;

  // Each reports a failure and gives null when there is no such thing.
  using Report = void (Command::*)(const char* code, std::string_view text) noexcept;
  Node* takeNode(Report report = &Command::fail) noexcept;
  Node* takeGroup() noexcept;
  Node* takeSynth(Report report = &Command::fail) noexcept;
  const SndBuf* takeBuffer() noexcept;

  // Hands the whole message to the worker, whose job then reports its end.
  void defer(JobQueue::Maker make) noexcept;

  CommandContext& context;
  const std::string_view message;
  // With its slash, which a foreign message lacks.
  const std::string_view address;
  const Origin origin;
  // True for a live message outside any bundle, which need not take effect between two blocks.
  const bool mayPause = false;
  OscReader arguments{message};
  // These go into a failure.
  int32_t unbornNode = -1;
  int32_t buffer = -1;
  bool failed = false;
  int reportedFailures = 0;
  bool deferred = false;
};

using Handler = void(Command& command);

Handler newSynth, newSynthWithRanges, newGroups, freeNodes, runNodes, freeChildren, freeSynthsInside, hideIds;
Handler moveBefore, moveAfter, moveToHead, moveToTail, orderNodes;
Handler setControls, setControlRanges, fillControls, mapToControlBuses, mapRangesToControlBuses, mapToAudioBuses,
    mapRangesToAudioBuses, getControls, getControlRanges;
Handler queryNodes, queryTree, dumpTree, traceNodes;
Handler setBuses, setBusRanges, fillBuses, getBuses, getBusRanges;
Handler setSamples, setSampleRanges, fillSamples, getSamples, getSampleRanges, queryBuffers, setSampleRate;
Handler synchronise, reportStatus, reportVersion, reportMemory, quit, registerClient, setErrorMode, setDumping,
    clearSchedule, age, freeDefinitions, freeAllDefinitions, runPluginCommand, runUnitCommand;

// The rest of /s_new and /s_newargs.
void setControlsOf(Command& command, Node* synth) noexcept;
void setControlRangesOf(Command& command, Node* synth) noexcept;

// Reports a failure unless a node can go there.
bool checkPlace(Command& command, int32_t action, const Node* target) noexcept;

}  // namespace nodesc
