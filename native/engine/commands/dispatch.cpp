#include "engine/commands/dispatch.h"

#include <algorithm>

#include "engine/commands/command.h"
#include "engine/jobs/buffer_job.h"
#include "engine/jobs/definition_job.h"

namespace nodesc {
namespace {

void bufferJob(Command& command) { command.defer(makeBufferCommand); }
void definitionJob(Command& command) {
  command.defer(makeDefinitionCommand);
  if (command.deferred) command.context.loading.note(command.message);
}

// In alphabetical order.
constexpr std::pair<std::string_view, Handler*> kHandlers[] = {
    {"/age", age},
    {"/b_alloc", bufferJob},
    {"/b_allocRead", bufferJob},
    {"/b_allocReadChannel", bufferJob},
    {"/b_close", bufferJob},
    {"/b_fill", fillSamples},
    {"/b_free", bufferJob},
    {"/b_gen", bufferJob},
    {"/b_get", getSamples},
    {"/b_getn", getSampleRanges},
    {"/b_query", queryBuffers},
    {"/b_read", bufferJob},
    {"/b_readChannel", bufferJob},
    {"/b_set", setSamples},
    {"/b_setSampleRate", setSampleRate},
    {"/b_setn", setSampleRanges},
    {"/b_write", bufferJob},
    {"/b_zero", bufferJob},
    {"/c_fill", fillBuses},
    {"/c_get", getBuses},
    {"/c_getn", getBusRanges},
    {"/c_set", setBuses},
    {"/c_setn", setBusRanges},
    {"/clearSched", clearSchedule},
    {"/cmd", runPluginCommand},
    {"/d_free", freeDefinitions},
    {"/d_freeAll", freeAllDefinitions},
    {"/d_load", definitionJob},
    {"/d_loadDir", definitionJob},
    {"/d_recv", definitionJob},
    {"/dumpOSC", setDumping},
    {"/error", setErrorMode},
    {"/g_deepFree", freeSynthsInside},
    {"/g_dumpTree", dumpTree},
    {"/g_freeAll", freeChildren},
    {"/g_head", moveToHead},
    {"/g_new", newGroups},
    {"/g_queryTree", queryTree},
    {"/g_tail", moveToTail},
    {"/n_after", moveAfter},
    {"/n_before", moveBefore},
    {"/n_fill", fillControls},
    {"/n_free", freeNodes},
    {"/n_map", mapToControlBuses},
    {"/n_mapa", mapToAudioBuses},
    {"/n_mapan", mapRangesToAudioBuses},
    {"/n_mapn", mapRangesToControlBuses},
    {"/n_order", orderNodes},
    {"/n_query", queryNodes},
    {"/n_run", runNodes},
    {"/n_set", setControls},
    {"/n_setn", setControlRanges},
    {"/n_trace", traceNodes},
    {"/notify", registerClient},
    {"/p_new", newGroups},
    {"/quit", quit},
    {"/rtMemoryStatus", reportMemory},
    {"/s_get", getControls},
    {"/s_getn", getControlRanges},
    {"/s_new", newSynth},
    {"/s_newargs", newSynthWithRanges},
    {"/s_noid", hideIds},
    {"/status", reportStatus},
    {"/sync", synchronise},
    {"/u_cmd", runUnitCommand},
    {"/version", reportVersion},
};

const std::pair<std::string_view, Handler*>* findHandler(std::string_view name) noexcept {
  const auto* found =
      std::lower_bound(std::begin(kHandlers), std::end(kHandlers), name,
                       [](const auto& entry, std::string_view wanted) { return entry.first.substr(1) < wanted; });
  return found != std::end(kHandlers) && found->first.substr(1) == name ? found : nullptr;
}

void dump(OscReader arguments) noexcept {
  printToLog("[ \"/%s\"", arguments.commandName().data());
  while (!arguments.atEnd()) {
    const char type = arguments.peek();
    if (type == 'i') {
      printToLog(", %d", arguments.takeInt());
    } else if (arguments.atNumber()) {
      printToLog(", %g", static_cast<double>(arguments.takeFloat()));
    } else if (type == 's') {
      printToLog(", \"%s\"", arguments.takeString().data());
    } else if (type == '[' || type == ']') {
      printToLog(", %c", arguments.skipIf(type) ? type : ' ');
    } else {
      printToLog(", DATA[%zu]", arguments.takeBlob().size());
    }
  }
  printToLog(" ]\n");
}

void run(CommandContext& context, std::string_view message, Origin origin, bool mayPause = false) noexcept {
  origin.muted = context.failuresMuted || context.failuresMutedInBundle > 0;
  const OscReader arguments(message);
  const auto* handler = findHandler(arguments.commandName());
  const std::string_view address = handler ? handler->first : arguments.address();
  origin.foreign = address.size() != arguments.address().size();
  Command command{context, message, address, origin, mayPause, arguments};
  if (context.dumpCommands && address != "/status" && !(mayPause && context.unfinishedWrite)) dump(command.arguments);
  if (handler) {
    handler->second(command);
  } else {
    command.fail(code::kUnknownCommand, "Command not found. See the Server Command Reference.");
  }
  if (command.arguments.malformed() && !command.failed && !command.deferred) {
    command.fail(code::kInvalidPacket, "An argument is missing or of the wrong type.");
  }
  if (!command.deferred && !origin.parent) context.replies.writeMark(Record::kDone, origin.tag);
  context.jobs.settleIfOffline();
}

}  // namespace

void runMessage(CommandContext& context, std::string_view message, int32_t tag) noexcept {
  run(context, message, {tag}, !context.offline);
  context.failuresMutedInBundle = 0;
}

void runBundle(CommandContext& context, std::string_view entries, int32_t tag) noexcept {
  for (Entry entry; entry.takeFrom(entries);) run(context, entry.payload, {entry.tag});
  context.failuresMutedInBundle = 0;
  context.replies.writeMark(Record::kDone, tag);
}

void runCompletion(CommandContext& context, std::string_view entries, Origin origin) noexcept {
  const int mutedBefore = context.failuresMutedInBundle;
  for (Entry entry; entry.takeFrom(entries);) run(context, entry.payload, origin);
  context.failuresMutedInBundle = mutedBefore;
}

}  // namespace nodesc
