#include <algorithm>
#include <utility>

#include "engine/definitions/parsed_definition.h"
#include "engine/host/printing.h"
#include "engine/support/big_endian.h"
#include "engine/support/failure.h"

namespace nodesc {
namespace {

class Parser {
 public:
  Parser(std::string_view bytes, const std::string& source) : rest_(bytes), source_(source) {}

  std::vector<ParsedDefinition> parseFile() {
    if (rest_.substr(0, 4) != "SCgf") refuse("it does not start with 'SCgf'");
    take(4);
    version_ = loadInt32(take(4).data());
    if (version_ < 0 || version_ > 3) refuse(format("it has format %d, and only 0 to 3 are known", version_));
    std::vector<ParsedDefinition> definitions;
    for (auto count = static_cast<uint16_t>(takeInt16()); count > 0; --count)
      definitions.push_back(version_ == 3 ? takeSizedDefinition() : takeDefinition());
    return definitions;
  }

 private:
  [[noreturn]] void refuse(const std::string& reason) const {
    throw Failure(code::kInvalidSynthDef,
                  format("%s is not a usable SynthDef file: %s. Compile it again.", source_.c_str(), reason.c_str()));
  }

  std::string_view take(size_t size) {
    if (size > rest_.size()) refuse("it ends too soon");
    const std::string_view bytes = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return bytes;
  }

  int16_t takeInt16() { return static_cast<int16_t>(be16toh(loadRaw<uint16_t>(take(2).data()))); }
  int32_t takeIndex() { return version_ >= 2 ? loadInt32(take(4).data()) : takeInt16(); }

  // Checked against the bytes left, so that a damaged count allocates nothing.
  size_t takeCount(size_t leastBytesEach) {
    const int32_t count = takeIndex();
    if (count < 0 || static_cast<size_t>(count) > rest_.size() / leastBytesEach) refuse("it ends too soon");
    return static_cast<size_t>(count);
  }

  std::string takeName() {
    const std::string_view name = take(static_cast<uint8_t>(take(1)[0]));
    return std::string(name.substr(0, name.find('\0')));
  }

  std::vector<float> takeFloats(size_t count) {
    const char* bytes = take(count * 4).data();
    std::vector<float> values(count);
    for (size_t i = 0; i < count; ++i) values[i] = loadFloat(bytes + 4 * i);
    return values;
  }

  UnitRate takeRate() {
    const auto rate = static_cast<UnitRate>(take(1)[0]);
    if (rate > UnitRate::kDemand) refuse(format("it has the unknown rate %d", static_cast<int>(rate)));
    return rate;
  }

  // Format 3 puts each definition's size before it, so that a reader can pass over the fields that it does not know.
  ParsedDefinition takeSizedDefinition() {
    const int32_t size = takeIndex();
    if (size < 4) refuse(format("a definition claims to have %d bytes", size));
    const std::string_view body = take(static_cast<size_t>(size) - 4);
    const std::string_view after = std::exchange(rest_, body);
    ParsedDefinition definition = takeDefinition();
    if (rest_.size() >= 16 && (loadInt32(rest_.data()) != 0 || loadFloat(rest_.data() + 8) != 1)) {
      printToLog("SynthDef '%s' uses Reblock or Resample, which engine 3.13 lacks. It runs at the server's rates.\n",
                 definition.name.c_str());
    }
    rest_ = after;
    return definition;
  }

  ParsedDefinition takeDefinition() {
    const size_t before = rest_.size();
    ParsedDefinition definition;
    definition.name = takeName();
    definition.constants = takeFloats(takeCount(4));
    definition.controlDefaults = takeFloats(takeCount(4));
    takeControls(definition);
    for (size_t count = takeCount(8); count > 0; --count) {
      definition.units.push_back(takeUnit(definition));
      if (before - rest_.size() > kMaxDefinitionBytes) {
        throw Failure(code::kLimitExceeded,
                      format("SynthDef '%s' is larger than 4 MiB. Split it into several.", definition.name.c_str()));
      }
    }
    // Some writers leave the last count of variants out.
    for (int count = version_ > 0 && !rest_.empty() ? takeInt16() : 0; count > 0; --count) {
      definition.variants.push_back({takeName(), takeFloats(definition.controlDefaults.size())});
    }
    return definition;
  }

  // A name covers the controls from its index up to the next name's.
  void takeControls(ParsedDefinition& definition) {
    auto& controls = definition.controls;
    auto end = static_cast<uint32_t>(definition.controlDefaults.size());
    for (size_t count = takeCount(3); count > 0; --count) {
      controls.push_back({takeName(), static_cast<uint32_t>(takeIndex()), 0});
      // The engine ignores what is set under such a name.
      if (controls.back().index >= end) controls.pop_back();
    }
    std::stable_sort(controls.begin(), controls.end(), [](auto& a, auto& b) { return a.index < b.index; });
    for (size_t i = controls.size(); i-- > 0;) {
      if (i + 1 < controls.size() && controls[i + 1].index > controls[i].index) end = controls[i + 1].index;
      controls[i].length = end - controls[i].index;
    }
  }

  ParsedUnit takeUnit(const ParsedDefinition& definition) {
    ParsedUnit unit;
    unit.name = takeName();
    unit.rate = takeRate();
    unit.inputs.resize(takeCount(4));
    unit.outputs.resize(takeCount(1));
    unit.specialIndex = takeInt16();
    for (ParsedInput& input : unit.inputs) {
      input = {takeIndex(), takeIndex()};
      const size_t available = input.unit == ParsedInput::kConstant ? definition.constants.size()
                               : static_cast<size_t>(input.unit) < definition.units.size()
                                   ? definition.units[input.unit].outputs.size()
                                   : 0;
      if (static_cast<size_t>(input.index) >= available) {
        refuse(format("in '%s', an input of UGen %zu (%s) comes from nothing before it", definition.name.c_str(),
                      definition.units.size(), unit.name.c_str()));
      }
    }
    for (UnitRate& rate : unit.outputs) rate = takeRate();
    return unit;
  }

  std::string_view rest_;
  const std::string& source_;
  int32_t version_ = 0;
};

}  // namespace

std::vector<ParsedDefinition> parseDefinitions(std::string_view bytes, const std::string& source) {
  return Parser(bytes, source).parseFile();
}

}  // namespace nodesc
