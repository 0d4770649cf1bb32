#include "engine/guards/rule_table.h"

#include <map>

namespace nodesc {

Guard guardFor(std::string_view ugen) {
  static const auto& guards = *[] {
    auto* byName = new std::map<std::string_view, Guard>;
    for (const auto& table : {coreRules(), sc3PluginRules()}) {
      for (const RuleRow& row : table) {
        for (size_t start = 0, end; start < row.ugens.size(); start = end + 1) {
          end = std::min(row.ugens.find(' ', start), row.ugens.size());
          byName->emplace(row.ugens.substr(start, end - start), row.guard);
        }
      }
    }
    return byName;
  }();
  const auto found = guards.find(ugen);
  return found == guards.end() ? Guard{} : found->second;
}

}  // namespace nodesc
