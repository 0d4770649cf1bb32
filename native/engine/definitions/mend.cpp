#include <algorithm>

#include "engine/definitions/parsed_definition.h"
#include "engine/definitions/ugen_shape.h"
#include "engine/support/failure.h"

namespace nodesc {
namespace {

// Pulling a value recurses through the UGens that it comes from, on a stack that may be as small as JACK's.
constexpr int kDeepestDemand = 1024;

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
bool needsAudioRate(std::string_view name) {
  return isOneOf(name, {"Convolution", "Convolution2", "Convolution2L", "StereoConvolution2L", "PartConv", "InFeedback",
                        "OffsetOut"});
}

// sclang wants their first input at audio rate, but the engine has code for a slower one.
bool takesSlowInput(std::string_view name) {
  return isOneOf(name, {"Demand", "Peak", "Poll", "RunningMax", "RunningMin", "SendReply"});
}

// These pick from the list that follows their other inputs.
bool needsItems(std::string_view name) {
  return isOneOf(name, {"Dseq", "Dser", "Drand", "Dxrand", "Dshuf", "Dswitch", "Dswitch1", "Select"});
}

class Checker {
 public:
  explicit Checker(ParsedDefinition& definition) : definition_(definition) {}

  void check(ParsedUnit& unit) {
    unit_ = &unit;
    if (const UGenShape* shape = findShape(unit.name)) {
      complete(*shape);
      checkCounts(*shape);
      checkRates(*shape);
    }
    checkControls();
    checkLocalBuffers();
    checkDepth();
  }

 private:
  [[noreturn]] void refuse(const std::string& reason, const char* errorCode = code::kInvalidSynthDef) const {
    throw Failure(errorCode, format("In SynthDef '%s', UGen %td (%s) %s.", definition_.name.c_str(),
                                    unit_ - definition_.units.data(), unit_->name.c_str(), reason.c_str()));
  }

  // Adds what other compilers leave out and the engine uses all the same.
  void complete(const UGenShape& shape) {
    if (unit_->outputs.empty() && shape.outputs == 1 && !readsControls(unit_->name))
      unit_->outputs.push_back(unit_->rate);
    const size_t given = unit_->inputs.size();
    const size_t wanted = unit_->name == "LocalIn"                             ? unit_->outputs.size()
                          : hasGrown(unit_->name) && given + 1 == shape.inputs ? shape.inputs
                                                                               : 0;
    if (given >= wanted) return;
    unit_->inputs.resize(wanted, {ParsedInput::kConstant, static_cast<int32_t>(definition_.constants.size())});
    definition_.constants.push_back(0);
  }

  void checkCounts(const UGenShape& shape) const {
    const std::string& name = unit_->name;
    const size_t inputs = unit_->inputs.size(), outputs = unit_->outputs.size();
    const size_t leastInputs = name == "LagControl" ? outputs : shape.inputs + needsItems(name);
    const size_t leastOutputs = name == "LagControl"  ? inputs
                                : readsControls(name) ? 0
                                : name == "Demand"    ? inputs - 2
                                                      : shape.outputs;
    if (inputs < leastInputs)
      refuse(format("has %zu inputs but needs %zu. Give it all of its arguments", inputs, leastInputs));
    if (outputs < leastOutputs)
      refuse(format("has %zu outputs but writes %zu. Give it all of its outputs", outputs, leastOutputs));
    if (name == "Warp1" && outputs > 16) refuse("has more than 16 channels. Use several");
  }

  void checkRates(const UGenShape& shape) const {
    if (unit_->rate == UnitRate::kDemand && !shape.onDemand)
      refuse("cannot run at demand rate. Give it audio or control rate");
    if (unit_->rate != UnitRate::kAudio) {
      const bool audioIn = unit_->name == "Convolution3" && definition_.rateOf(unit_->inputs[0]) == UnitRate::kAudio;
      if (needsAudioRate(unit_->name) || audioIn) refuse("must run at audio rate. Use its ar method");
      return;
    }
    for (size_t i = takesSlowInput(unit_->name); i < unit_->inputs.size(); ++i) {
      const bool wholeBlock =
          (i < 32 && shape.audioInputs >> i & 1) || (shape.audioFrom >= 0 && i >= static_cast<size_t>(shape.audioFrom));
      if (wholeBlock && definition_.rateOf(unit_->inputs[i]) != UnitRate::kAudio)
        refuse(format("runs at audio rate but its input %zu does not. Pass it through K2A", i));
    }
  }

  void checkControls() const {
    if (!readsControls(unit_->name)) return;
    if (unit_->specialIndex < 0 || unit_->specialIndex + unit_->outputs.size() > definition_.controlDefaults.size())
      refuse("reads more controls than there are. Compile the definition again");
  }

  // The engine heeds the first MaxLocalBufs that asks for any.
  void checkLocalBuffers() {
    if (unit_->name == "MaxLocalBufs" && !(roomForLocalBuffers_ >= 1)) {
      const ParsedInput count = unit_->inputs[0];
      roomForLocalBuffers_ = count.unit == ParsedInput::kConstant ? definition_.constants[count.index] + 0.5f : 1e9f;
    }
    if (unit_->name == "LocalBuf" && !(static_cast<float>(++localBuffers_) <= roomForLocalBuffers_))
      refuse("has no room reserved for it. Put a MaxLocalBufs with the number of local buffers before it");
  }

  void checkDepth() {
    int depth = 0;
    for (ParsedInput input : unit_->inputs) {
      if (definition_.rateOf(input) == UnitRate::kDemand) depth = std::max(depth, depths_[input.unit] + 1);
    }
    if (depth > kDeepestDemand)
      refuse(format("is fed by demand-rate UGens nested more than %d deep. Flatten them", kDeepestDemand),
             code::kLimitExceeded);
    depths_.push_back(depth);
  }

  ParsedDefinition& definition_;
  ParsedUnit* unit_ = nullptr;
  float roomForLocalBuffers_ = 0;
  int localBuffers_ = 0;
  std::vector<int> depths_;
};

}  // namespace

void checkDefinition(ParsedDefinition& definition) {
  Checker checker(definition);
  for (ParsedUnit& unit : definition.units) checker.check(unit);
}

}  // namespace nodesc
