#include "engine/definitions/library.h"

#include "engine/worker/job_queue.h"

namespace nodesc {

bool DefinitionLibrary::add(Definition* definition) noexcept {
  if (count() >= capacity_ && !find(definition->name)) return false;
  for (const auto& entry : definition->names_) {
    if (const NamedDefinition* earlier = find(entry.first)) remove(*earlier->definition);
  }
  byName_.merge(definition->names_);
  byAddress_.merge(definition->address_);
  definition->listed_ = true;
  return true;
}

void DefinitionLibrary::remove(Definition& definition) noexcept {
  definition.names_.insert(byName_.extract(definition.name));
  for (const Variant& variant : definition.variants_) definition.names_.insert(byName_.extract(variant.name));
  definition.listed_ = false;
  retireIfUnused(definition);
}

void DefinitionLibrary::removeAll() noexcept {
  while (!byName_.empty()) remove(*byName_.begin()->second.definition);
}

const NamedDefinition* DefinitionLibrary::find(std::string_view name) const noexcept {
  const auto found = byName_.find(name);
  return found == byName_.end() ? nullptr : &found->second;
}

void DefinitionLibrary::synthEnded(Definition& definition) noexcept {
  --definition.synths_;
  retireIfUnused(definition);
}

void DefinitionLibrary::retireIfUnused(Definition& definition) noexcept {
  if (definition.listed_ || definition.synths_ > 0) return;
  definition.address_.insert(byAddress_.extract(definition.compiled.definition));
  replies_.write(Record::kNotice, Priority::kNotice, 0, "/d_removed", oscArguments(std::string_view(definition.name)));
  jobs_.dispose(&definition);
}

}  // namespace nodesc
