#pragma once

#include "engine/guards/conditions.h"

namespace nodesc {

struct RuleRow {
  // Separated by spaces.
  std::string_view ugens;
  Guard guard;
};

std::vector<RuleRow> coreRules();
std::vector<RuleRow> sc3PluginRules();

namespace rules {

using Kind = Rule::Kind;

// Whole numbers up to here survive the conversions that UGens make.
constexpr float kHuge = 1e9f;
// A chain between frames, or a buffer that does not exist.
constexpr float kNone = -1;

constexpr Rule number(uint8_t input, const char* name, float least = -kHuge, float most = kHuge,
                      Rule::Condition holds = nullptr, const char* demand = nullptr) {
  return {Rule::Kind::kNumber, input, name, least, most, holds, demand};
}

constexpr Rule atStart(uint8_t input, const char* name, float least, float most = kHuge,
                       Rule::Condition holds = nullptr, const char* demand = nullptr) {
  return {Rule::Kind::kStartNumber, input, name, least, most, holds, demand};
}

constexpr Rule buffer(Rule::Kind kind, uint8_t input, const char* name, Rule::Condition holds = nullptr,
                      const char* demand = nullptr) {
  return {kind, input, name, 0, 0, holds, demand};
}

constexpr Rule onTrigger(int8_t trigger, Rule rule) {
  rule.trigger = trigger;
  return rule;
}

constexpr Rule unless(bool (*copes)(const Unit&), Rule rule) {
  rule.copes = copes;
  return rule;
}

constexpr Rule kBuffer = buffer(Kind::kBuffer, 0, "buffer");
constexpr Rule kChain = buffer(Kind::kChain, 0, "chain", conditions::hasSamples<4>, "at least 4 samples");
constexpr Rule kAwaitedChain = buffer(Kind::kAwaitedChain, 0, "chain", kChain.holds, kChain.demand);
constexpr Rule kSecondChain = buffer(Kind::kOptionalBuffer, 1, "second chain");

}  // namespace rules
}  // namespace nodesc
