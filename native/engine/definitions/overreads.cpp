#include "engine/definitions/overreads.h"

#include <algorithm>

namespace nodesc {
namespace {

// An input that a UGen reads past, as scripts/ugens/measure-overreads.js found.
struct Overread {
  // Such as "LPF.ar".
  std::string_view method;
  uint32_t input;
  // So are all after it.
  bool onward;
  // Bit n: it happens only while input n is audio rate, or is not.
  uint32_t whileAudio, whileSlow;
};

constexpr Overread kOverreads[] = {
#include "engine/definitions/generated/overreads.inc"
};

}  // namespace

std::vector<uint32_t> findOverreadInputs(const ParsedDefinition& definition, const ParsedUnit& unit) {
  const auto count = static_cast<uint32_t>(unit.inputs.size());
  const auto isAudio = [&](uint32_t i) { return definition.rateOf(unit.inputs[i]) == UnitRate::kAudio; };
  uint32_t audio = 0;
  for (uint32_t i = 0; i < std::min(count, 32u); ++i) audio |= uint32_t{isAudio(i)} << i;

  const std::string method = unit.name + (unit.rate == UnitRate::kAudio ? ".ar" : ".kr");
  const auto [first, last] =
      std::equal_range(std::begin(kOverreads), std::end(kOverreads), Overread{method, 0, false, 0, 0},
                       [](const Overread& a, const Overread& b) { return a.method < b.method; });
  std::vector<uint32_t> inputs;
  for (uint32_t i = 0; first != last && i < count; ++i) {
    const auto applies = [&](const Overread& rule) {
      return (rule.onward ? i >= rule.input : i == rule.input) && (audio & rule.whileAudio) == rule.whileAudio &&
             (audio & rule.whileSlow) == 0;
    };
    if (!isAudio(i) && std::any_of(first, last, applies)) inputs.push_back(i);
  }
  return inputs;
}

}  // namespace nodesc
