#pragma once

#include "engine/definitions/parsed_definition.h"
#include "engine/host/sc.h"

namespace nodesc {

// Keeps a definition's UGens inside their wires, without changing its graph or any sample that stock scsynth gets
// right. Two kinds of unit are called through a proxy, which lies at the end of the synth's own memory:
// - One that reads a whole block of a slower input is given a block filled with that input's value.
// - One that was not written for demand rate computes one sample when it is pulled, whichever sample is asked for.
class Confinement {
 public:
  struct SlowInputs {
    // Among the units that are computed in each block.
    uint32_t place;
    std::vector<uint32_t> inputs;
  };

  Confinement() = default;
  // Throws Failure.
  Confinement(const ParsedDefinition& parsed, int blockSize);

  // Makes the definition's synths as much larger as the proxies need.
  void reserveIn(NodeDef& compiled) noexcept;
  // Call it on a new synth, before its constructors run. This object must outlive the synth.
  void apply(Graph& synth) const noexcept;

 private:
  std::vector<SlowInputs> slowInputs_;
  std::vector<uint32_t> pulledUnits_;
  size_t offset_ = 0, bytes_ = 0;
};

}  // namespace nodesc
