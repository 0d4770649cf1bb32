#pragma once

#include <array>

#include "engine/definitions/parsed_definition.h"

namespace nodesc {

// How the units of a definition may be left out or shared between threads, with no change to any sample.
// A "place" counts the units that are computed in each block, and an "index" counts all of them.
struct SynthPlan {
  // A control-rate unit that depends only on controls, constants and others of its kind. These run before the rest.
  struct ControlUnit {
    uint32_t place, index;
    // Those that feed it, counted in `controlUnits`.
    std::vector<uint32_t> sources;
    bool readsControls, isEnvelope;
  };

  // The other units, in three parts that each keep the definition's order:
  // - The head draws random numbers, or feeds what does. The audio thread runs the heads in the order of the tree.
  // - The body touches nothing shared, but for reading audio buses. Any thread runs it, in that thread's own wires.
  // - The tail writes to buses or notifies, or is fed by what does. The audio thread runs it.
  enum Part : uint8_t { kHead, kBody, kTail };

  // A signal that passes from one part to another is saved after its unit, and loaded before its first reader.
  struct Step {
    enum class Kind : uint8_t { kRun, kSave, kLoad } kind;
    uint32_t place, port, slot;
  };

  // An input whose value is known before the block: one that never changes, or else a control's.
  struct KnownInput {
    uint32_t index, input;
    int32_t control;
  };

  struct BusUse {
    KnownInput bus;
    uint32_t channels;
    bool isInTail;
  };

  // One channel of an `Out`.
  struct Mix {
    uint32_t use, channel, slot;
  };

  SynthPlan() = default;
  explicit SynthPlan(const ParsedDefinition& parsed);

  // Makes a synth of this many bytes as much larger as its second list of units and its SynthState need.
  void reserveIn(size_t& synthBytes) noexcept;

  uint32_t places = 0;
  std::vector<ControlUnit> controlUnits;
  std::vector<uint32_t> otherPlaces;

  // False if the synth must be computed whole, with nothing beside it. Then the members below mean nothing.
  bool splits = false;
  std::array<std::vector<Step>, 3> steps;
  // In place of the tail's steps, if that has nothing but `Out`.
  std::vector<Mix> mixes;
  uint32_t slots = 0;
  // By place; for control units, kHead.
  std::vector<Part> parts;
  std::vector<BusUse> buses;
  std::vector<KnownInput> doneActions;
  bool usesUnknownBus = false, notifies = false, writesWhenFreed = false;

  // The engine numbers the wires, so the first synth tells which part writes last to each. Room for them is reserved.
  std::vector<Part> lastWriters;
  bool knowsWires = false;
  static constexpr size_t kStateBytes = 48;
  size_t stateOffset = 0;
};

// Those that change nothing that the rest of the block would see: none, pause, free, and free the group.
inline bool isOwnDoneAction(float action) noexcept { return (action >= 0 && action < 3) || action == 14; }

}  // namespace nodesc
