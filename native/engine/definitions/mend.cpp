#include <algorithm>
#include <utility>

#include "engine/definitions/parsed_definition.h"
#include "engine/definitions/ugen_shape.h"
#include "engine/host/printing.h"
#include "engine/support/failure.h"

namespace nodesc {
namespace {

// Pulling a value recurses through the UGens that it comes from, on a stack that may be as small as JACK's.
constexpr int kMaxDemandDepth = 1024;

bool isOneOf(std::string_view name, std::initializer_list<std::string_view> names) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

bool readsControls(std::string_view name) {
  return isOneOf(name, {"Control", "AudioControl", "TrigControl", "LagControl"});
}

// These have a last input that older versions of SuperCollider, and clients made for them, leave out. Its default is 0.
bool hasGrown(std::string_view name) {
  return isOneOf(name, {"DiskIn", "FFT", "IFFT", "Pitch", "PlayBuf", "SpecPcile", "TDuty", "VDiskIn", "Vibrato"});
}

// These write a whole block, whatever their rate.
bool isConvolution(std::string_view name) {
  return isOneOf(name, {"Convolution", "Convolution2", "Convolution2L", "StereoConvolution2L", "PartConv"});
}

bool hasRoomFor16Channels(std::string_view name) { return isOneOf(name, {"Warp1", "TGrains", "LagIn"}); }

// These pick from the list that follows their other inputs.
bool needsItems(std::string_view name) {
  return isOneOf(name, {"Dseq", "Dser", "Drand", "Dxrand", "Dshuf", "Dswitch", "Dswitch1", "Select"});
}

// The special indexes of BinaryOpUGen.
constexpr int16_t kAdd = 0, kSubtract = 1;

// Where a sum that stands for a bus starts counting.
enum class BusOrigin : uint8_t { kZero, kInputs, kPrivate };

class Mender {
 public:
  explicit Mender(ParsedDefinition& definition) : definition_(definition) {}

  void mend(ParsedUnit& unit) {
    unit_ = &unit;
    if (const UGenShape* shape = findShape(unit.name)) {
      addInputs(*shape);
      addOutputs(*shape);
      mendRate();
    }
    if (hasRoomFor16Channels(unit.name) && unit.outputs.size() > 16) refuse("has more than 16 channels. Use several");
    markHardwareInputs();
    checkControls();
    checkDepth();
  }

 private:
  [[noreturn]] void refuse(const std::string& reason, const char* errorCode = code::kInvalidSynthDef) const {
    throw Failure(errorCode, format("In SynthDef '%s', UGen %td (%s) %s.", definition_.name.c_str(),
                                    unit_ - definition_.units.data(), unit_->name.c_str(), reason.c_str()));
  }

  // The UGen reads them all the same, from whatever lies behind its list of inputs.
  void addInputs(const UGenShape& shape) {
    const std::string& name = unit_->name;
    const bool oneForEachOutput = name == "LocalIn" || name == "LagControl";
    const size_t given = unit_->inputs.size();
    const size_t wanted = oneForEachOutput ? unit_->outputs.size() : shape.inputs + needsItems(name);
    if (given >= wanted) return;
    unit_->inputs.resize(wanted, {ParsedInput::kConstant, static_cast<int32_t>(definition_.constants.size())});
    definition_.constants.push_back(0);
    if (name == "LocalIn" || (hasGrown(name) && given + 1 == wanted) || std::exchange(warned_, true)) return;
    printToLog("In SynthDef '%s', UGen %td (%s) has %zu of its %zu inputs. The others are taken as 0.\n",
               definition_.name.c_str(), unit_ - definition_.units.data(), name.c_str(), given, wanted);
  }

  // The UGen writes them all the same.
  void addOutputs(const UGenShape& shape) {
    const size_t wanted = unit_->name == "LagControl"  ? unit_->inputs.size()
                          : readsControls(unit_->name) ? 0
                          : unit_->name == "Demand"    ? unit_->inputs.size() - 2
                                                       : shape.outputs;
    if (unit_->outputs.size() < wanted) unit_->outputs.resize(wanted, unit_->rate);
  }

  // Some UGens have code for audio rate alone. A slower reader of their output takes its first sample.
  void mendRate() {
    if (unit_->rate == UnitRate::kAudio) return;
    const bool audioIn = unit_->name == "Convolution3" && definition_.rateOf(unit_->inputs[0]) == UnitRate::kAudio;
    if (isConvolution(unit_->name) || audioIn) unit_->rate = UnitRate::kAudio;
    if (unit_->name == "InFeedback") unit_->name = "In";
    if (unit_->name == "OffsetOut") unit_->name = "Out";
  }

  // SoundIn is an `In` at NumOutputBuses plus a channel. With NumInputBuses added too, a private bus is meant.
  void markHardwareInputs() {
    const std::string& name = unit_->name;
    const bool isOperator = name == "BinaryOpUGen";
    const auto isTerm = [&](size_t input) {
      if (isOperator) return unit_->specialIndex == kAdd || (unit_->specialIndex == kSubtract && input == 0);
      return name == "Sum3" || name == "Sum4" || (name == "MulAdd" && input == 2);
    };
    BusOrigin origin = name == "NumOutputBuses"  ? BusOrigin::kInputs
                       : name == "NumInputBuses" ? BusOrigin::kPrivate
                                                 : BusOrigin::kZero;
    for (size_t i = 0; i < unit_->inputs.size(); ++i) {
      if (isTerm(i)) origin = std::max(origin, originOf(unit_->inputs[i]));
    }
    if (name == "In" && unit_->rate == UnitRate::kAudio && originOf(unit_->inputs[0]) == BusOrigin::kInputs)
      unit_->specialIndex = kCountsFromInputs;
    else if (!readsControls(name) && unit_->specialIndex == kCountsFromInputs)
      unit_->specialIndex = 0;
    origins_.push_back(origin);
  }

  BusOrigin originOf(ParsedInput input) const {
    return input.unit == ParsedInput::kConstant ? BusOrigin::kZero : origins_[input.unit];
  }

  void checkControls() const {
    if (!readsControls(unit_->name)) return;
    if (unit_->specialIndex < 0 || unit_->specialIndex + unit_->outputs.size() > definition_.controlDefaults.size())
      refuse("reads more controls than there are. Compile the definition again");
  }

  void checkDepth() {
    int depth = 0;
    for (ParsedInput input : unit_->inputs) {
      if (definition_.rateOf(input) == UnitRate::kDemand) depth = std::max(depth, depths_[input.unit] + 1);
    }
    if (depth > kMaxDemandDepth)
      refuse(format("is fed by demand-rate UGens nested more than %d deep. Flatten them", kMaxDemandDepth),
             code::kLimitExceeded);
    depths_.push_back(depth);
  }

  ParsedDefinition& definition_;
  ParsedUnit* unit_ = nullptr;
  bool warned_ = false;
  std::vector<int> depths_;
  std::vector<BusOrigin> origins_;
};

}  // namespace

void mendDefinition(ParsedDefinition& definition) {
  Mender mender(definition);
  for (ParsedUnit& unit : definition.units) mender.mend(unit);
}

}  // namespace nodesc
