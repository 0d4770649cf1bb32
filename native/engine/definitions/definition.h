#pragma once

#include <map>

#include "engine/definitions/confinement.h"
#include "engine/definitions/synth_plan.h"
#include "engine/host/world_handle.h"
#include "engine/support/handoff.h"

namespace nodesc {

class Definition;

// What a name in /s_new stands for. `variant` is null for the definition itself.
struct NamedDefinition {
  Definition* definition;
  const Variant* variant;
};

using DefinitionsByName = std::map<std::string_view, NamedDefinition>;
using DefinitionsByAddress = std::map<const NodeDef*, Definition*>;

// A definition compiled by the engine. The worker makes and frees it, in a World of its own, because compiling
// allocates. It brings the map nodes that list it, so that the audio thread adds it without allocating.
class Definition : public Disposable {
 public:
  // Throws Failure.
  Definition(ParsedDefinition parsed, WorldHandle& worker, int wireBuffers);
  ~Definition() override;

  const NamedControl* findControl(std::string_view controlName) const noexcept;

  const std::string name;
  // In the order of their indexes.
  const std::vector<NamedControl> controls;
  WorldHandle::Compiled compiled;
  Confinement confinement;
  SynthPlan plan;

 private:
  friend class DefinitionLibrary;

  const std::vector<Variant> variants_;
  std::vector<const NamedControl*> controlsByName_;
  WorldHandle& worker_;
  // Whichever entries are not in the library wait in these.
  DefinitionsByName names_;
  DefinitionsByAddress address_;
  bool listed_ = false;
  int synths_ = 0;
};

}  // namespace nodesc
