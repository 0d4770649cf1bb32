#include "engine/definitions/definition.h"

#include <algorithm>

#include "engine/host/plugins.h"
#include "engine/host/printing.h"
#include "engine/support/failure.h"

namespace nodesc {
namespace {

WorldHandle::Compiled compile(const ParsedDefinition& parsed, WorldHandle& worker, int wireBuffers) {
  const std::string bytes = encodeForEngine(parsed);
  std::string message;
  writeOsc(
      "/d_recv", [&](auto& out) { out.addBlob(bytes); },
      [&](size_t size) {
        message.resize(size);
        return message.data();
      });

  // The engine answers /done whatever happened, and only prints the reason.
  const PrintScope printed(nullptr, PrintScope::Thread::kOther);
  const auto lock = lockUGenTable();
  worker.performMessage(message);
  const WorldHandle::Compiled compiled = worker.takeBack();
  if (compiled.definition) return compiled;
  if (std::strstr(printed.lastText(), "interconnect buffers")) {
    throw Failure(code::kExhausted,
                  format("SynthDef '%s' needs more than %d wire buffers. Raise the wireBuffers option.",
                         parsed.name.c_str(), wireBuffers));
  }
  throw Failure(code::kInvalidSynthDef,
                format("The engine refused SynthDef '%s': %s", parsed.name.c_str(), printed.lastText()));
}

// Lengths differ more often than letters, and compare faster.
bool nameBefore(std::string_view a, std::string_view b) noexcept {
  return a.size() != b.size() ? a.size() < b.size() : a < b;
}

}  // namespace

Definition::Definition(ParsedDefinition parsed, WorldHandle& worker, int wireBuffers)
    : name(parsed.name), controls(parsed.controls), variants_(std::move(parsed.variants)), worker_(worker) {
  for (const NamedControl& control : controls) controlsByName_.push_back(&control);
  std::stable_sort(controlsByName_.begin(), controlsByName_.end(),
                   [](auto* a, auto* b) { return nameBefore(a->name, b->name); });
  names_.emplace(name, NamedDefinition{this, nullptr});
  for (const Variant& variant : variants_) names_.emplace(variant.name, NamedDefinition{this, &variant});
  for (const ParsedUnit& unit : parsed.units) requireUGen(unit.name, parsed.name);
  mendDefinition(parsed);
  confinement = Confinement(parsed, worker->mBufLength);
  plan = SynthPlan(parsed);
  compiled = compile(parsed, worker, wireBuffers);
  confinement.reserveIn(*compiled.definition);
  plan.reserveIn(recordOf(*compiled.definition).synthBytes);
  address_.emplace(compiled.definition, this);
}

Definition::~Definition() {
  worker_.lend(compiled);
  worker_.perform("/d_freeAll");
}

const NamedControl* Definition::findControl(std::string_view controlName) const noexcept {
  const auto found =
      std::lower_bound(controlsByName_.begin(), controlsByName_.end(), controlName,
                       [](auto* control, std::string_view wanted) { return nameBefore(control->name, wanted); });
  return found != controlsByName_.end() && (*found)->name == controlName ? *found : nullptr;
}

}  // namespace nodesc
