#include "engine/commands/loading_definitions.h"

#include "engine/support/osc_reader.h"

namespace nodesc {
namespace {

// The name in a .scsyndef file of one definition, or nothing.
std::string_view onlyNameIn(std::string_view file) noexcept {
  constexpr size_t kHeaderBytes = 10;
  if (file.size() < kHeaderBytes + 5 || file[8] != 0 || file[9] != 1) return {};
  // From format 3 on, a definition starts with its size.
  const size_t at = kHeaderBytes + (loadInt32(file.data() + 4) >= 3 ? 4 : 0);
  return file.substr(at + 1, static_cast<unsigned char>(file[at]));
}

}  // namespace

// A variant is named "definition.variant", and comes with its definition.
size_t LoadingDefinitions::slotOf(std::string_view name) noexcept {
  return std::hash<std::string_view>()(name.substr(0, name.find('.'))) % std::tuple_size_v<decltype(byName_)>;
}

void LoadingDefinitions::note(std::string_view message) noexcept {
  OscReader arguments(message);
  const std::string_view name = arguments.peek() == 'b' ? onlyNameIn(arguments.takeBlob()) : "";
  last_ = (name.empty() ? unnamed_ : byName_[slotOf(name)]) = jobs_.lastTicket();
}

// Notes of a definition that is there go on while files are read, which may take seconds.
bool LoadingDefinitions::mayBring(std::string_view name) const noexcept {
  return !jobs_.hasApplied(byName_[slotOf(name)]) || (!jobs_.hasApplied(unnamed_) && !library_.find(name));
}

bool LoadingDefinitions::areNeededBy(std::string_view message) const noexcept {
  if (jobs_.hasApplied(last_)) return false;
  OscReader arguments(message);
  const std::string_view name = arguments.commandName();
  if (name == "s_new" || name == "s_newargs") return mayBring(arguments.takeString());
  while (name == "d_free" && !arguments.atEnd()) {
    if (mayBring(arguments.takeString())) return true;
  }
  return name == "d_freeAll";
}

bool LoadingDefinitions::areNeededByBundle(std::string_view entries) const noexcept {
  if (jobs_.hasApplied(last_)) return false;
  for (Entry entry; entry.takeFrom(entries);) {
    if (areNeededBy(entry.payload)) return true;
  }
  return false;
}

}  // namespace nodesc
