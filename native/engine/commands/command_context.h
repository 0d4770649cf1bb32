#pragma once

#include "engine/commands/hidden_ids.h"
#include "engine/commands/loading_definitions.h"
#include "engine/commands/scheduler.h"
#include "engine/commands/unfinished_write.h"
#include "engine/definitions/library.h"
#include "engine/graph/node_tree.h"
#include "engine/worker/job_queue.h"

namespace nodesc {

// What commands act on, on the audio thread.
struct CommandContext {
  const EngineConfig& config;
  Bridge& bridge;
  ReplyQueue& replies;
  WorldHandle& world;
  FaultTrap& trap;
  JobQueue& jobs;
  DefinitionLibrary& definitions;
  NodeTree& tree;
  Scheduler& scheduler;
  // Tells a plugin command that goes on asynchronously who asked for it.
  Origin& running;
  const bool offline = config.offline();
  LoadingDefinitions loading{jobs, definitions};
  HiddenIds hiddenIds{*world, tree};
  PassedOver passedOver{};
  // A long write of samples that is spread over several periods: see samples.cpp.
  std::optional<UnfinishedWrite> unfinishedWrite{};
  // Set by /error and /dumpOSC.
  bool failuresMuted = false;
  int failuresMutedInBundle = 0;
  bool dumpCommands = false;
};

}  // namespace nodesc
