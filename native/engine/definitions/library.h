#pragma once

#include "engine/definitions/definition.h"

namespace nodesc {

class JobQueue;
class ReplyQueue;

// The loaded definitions, on the audio thread. One that is replaced or freed stays until its last synth has ended.
class DefinitionLibrary {
 public:
  DefinitionLibrary(int capacity, ReplyQueue& replies, JobQueue& jobs)
      : capacity_(capacity), replies_(replies), jobs_(jobs) {}

  // Takes ownership, unless it returns false because maxSynthDefs is reached.
  bool add(Definition* definition) noexcept;
  void remove(Definition& definition) noexcept;
  void removeAll() noexcept;

  const NamedDefinition* find(std::string_view name) const noexcept;
  Definition& of(const Node& synth) const noexcept { return *byAddress_.find(synth.mDef)->second; }
  int count() const noexcept { return static_cast<int>(byName_.size()); }

  void synthStarted(Definition& definition) noexcept { ++definition.synths_; }
  void synthEnded(Definition& definition) noexcept;

 private:
  void retireIfUnused(Definition& definition) noexcept;

  const int capacity_;
  ReplyQueue& replies_;
  JobQueue& jobs_;
  DefinitionsByName byName_;
  DefinitionsByAddress byAddress_;
};

}  // namespace nodesc
