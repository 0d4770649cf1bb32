#include "engine/guards/inspection.h"

#include <algorithm>
#include <cmath>

#include "engine/plugin_api/plugin_context.h"

namespace nodesc {
namespace {

using Kind = Rule::Kind;

// Written so that NaN is outside.
bool within(float value, float least, float most) noexcept { return value >= least && value <= most; }

bool allWithin(const float* samples, int count, float least, float most) noexcept {
  using Floats = float __attribute__((vector_size(16), aligned(4)));
  using Flags = int32_t __attribute__((vector_size(16)));
  Flags inside = {-1, -1, -1, -1};
  int i = 0;
  for (; i + 4 <= count; i += 4) {
    const Floats four = *reinterpret_cast<const Floats*>(samples + i);
    inside &= (four >= least) & (four <= most);
  }
  bool all = inside[0] & inside[1] & inside[2] & inside[3];
  for (; i < count; ++i) all &= within(samples[i], least, most);
  return all;
}

uint32_t busCount(const Unit& unit) noexcept {
  return unit.mCalcRate == calc_FullRate ? unit.mWorld->mNumAudioBusChannels : unit.mWorld->mNumControlBusChannels;
}

uint32_t busChannels(const Rule& rule, const Unit& unit) noexcept {
  return rule.least > 0 ? unit.mNumInputs - static_cast<uint32_t>(rule.least) : unit.mNumOutputs;
}

Finding inspectNumber(const Rule& rule, const Unit& unit, int frames) noexcept {
  const float* samples = unit.mInBuf[rule.input];
  const bool everySample = rule.kind == Kind::kNumber && unit.mInput[rule.input]->mCalcRate == calc_FullRate;
  const int count = everySample ? frames : 1;
  if (!allWithin(samples, count, rule.least, rule.most)) {
    return {Verdict::kOutOfRange,
            *std::find_if(samples, samples + count, [&](float x) { return !within(x, rule.least, rule.most); })};
  }
  return {!rule.holds || rule.holds(unit, *samples, nullptr) ? Verdict::kFine : Verdict::kUnfit, *samples};
}

Verdict inspectBuffer(const Rule& rule, const Unit& unit, float number, bool started, BufferInUse& inUse) noexcept {
  const bool held = rule.kind == Kind::kHeldBuffer || rule.kind == Kind::kHeldChain;
  if (held && started)
    return inUse.buffer->data == inUse.data && inUse.buffer->samples == inUse.samples ? Verdict::kFine
                                                                                      : Verdict::kStale;
  const bool chain = rule.kind == Kind::kChain || rule.kind == Kind::kAwaitedChain;
  if (number < 0 && !started && (rule.kind == Kind::kHeldChain || rule.kind == Kind::kAwaitedChain))
    return Verdict::kEarly;
  if (number < 0 && (chain || rule.kind == Kind::kOptionalBuffer)) return Verdict::kFine;

  const SndBuf* buffer = findBuffer(unit, number);
  if (!buffer) return Verdict::kNoSuchBuffer;
  if (!buffer->data) return Verdict::kUnallocated;
  if (rule.holds && !rule.holds(unit, number, buffer)) return Verdict::kUnfit;
  if (rule.kind == Kind::kBuffer || rule.kind == Kind::kDelayLine || rule.kind == Kind::kOptionalBuffer)
    return Verdict::kFine;
  const bool resized = chain ? buffer->samples != inUse.samples : buffer->samples < inUse.samples;
  if (started && inUse.buffer && resized) return rule.copes && rule.copes(unit) ? Verdict::kFine : Verdict::kStale;
  inUse = {buffer, buffer->data, buffer->samples};
  return Verdict::kFine;
}

ShortText explain(const Rule& rule, const Unit& unit, Finding finding) noexcept {
  if (finding.verdict == Verdict::kUnallocated) return ShortText("which is not allocated. Allocate or load it");
  if (finding.verdict == Verdict::kNoSuchBuffer) {
    return ShortText("but buffers go from 0 to %u. Pass a buffer's id, or raise the buffers option",
                     unit.mWorld->mNumSndBufs - 1);
  }
  if (rule.kind == Kind::kBus) {
    return ShortText("which with %u channel(s) leaves the %u buses. Pass a bus's index, or raise the %s option",
                     busChannels(rule, unit), busCount(unit),
                     unit.mCalcRate == calc_FullRate ? "audioBuses" : "controlBuses");
  }
  if (rule.namesBuffer()) {
    const SndBuf& buffer = *findBuffer(unit, finding.value);
    return ShortText("a buffer of %d frames and %d channels, but must have %s", buffer.frames, buffer.channels,
                     rule.demand);
  }
  if (rule.demand) return ShortText("but must be %s", rule.demand);
  return ShortText("but must be from %g to %g", static_cast<double>(rule.least), static_cast<double>(rule.most));
}

}  // namespace

const SndBuf* findBuffer(const Unit& unit, float number) noexcept {
  const World& world = *unit.mWorld;
  const Graph& synth = *unit.mParent;
  if (!(number > -1 && number < static_cast<float>(world.mNumSndBufs + synth.localBufNum))) return nullptr;
  const auto index = static_cast<uint32_t>(static_cast<int32_t>(number));
  return index < world.mNumSndBufs ? world.mSndBufs + index : synth.mLocalSndBufs + (index - world.mNumSndBufs);
}

Finding inspect(const Rule& rule, const Unit& unit, int frames, bool started, BufferInUse& inUse) noexcept {
  const float value = unit.mInBuf[rule.input][0];
  if (rule.namesBuffer()) return {inspectBuffer(rule, unit, value, started, inUse), value};
  if (rule.kind != Kind::kBus) return inspectNumber(rule, unit, frames);
  const double end = double{busCount(unit) + 1.0} - busChannels(rule, unit);
  return {value > -1 && value < end ? Verdict::kFine : Verdict::kOutOfRange, value};
}

void reportFinding(const Rule& rule, const Unit& unit, Finding finding) noexcept {
  PluginContext& context = *PluginContext::of(*unit.mWorld);
  const Node& synth = unit.mParent->mNode;
  const bool aboutBuffer = finding.verdict != Verdict::kNoSuchBuffer && rule.namesBuffer();
  const double value = std::isnan(finding.value) ? NAN : finding.value;
  context.replies.writeFailure(
      {}, aboutBuffer ? code::kInvalidState : code::kOutOfRange,
      ShortText("In synth %d ('%s'), the %s of %s is %.9g, %s. Meanwhile %s.", synth.mID,
                context.definitions.of(synth).name.c_str(), rule.name, recordOf(unit).name, value,
                std::string_view(explain(rule, unit, finding)).data(),
                isSkippedGrain(rule, unit, finding) ? "its grains are left out" : "that UGen is silent"));
}

bool isSkippedGrain(const Rule& rule, const Unit& unit, Finding finding) noexcept {
  // A negative or huge number would be taken for that of a local buffer.
  const bool missing = finding.verdict == Verdict::kUnallocated ||
                       (finding.verdict == Verdict::kNoSuchBuffer && within(finding.value, 0, 1e9f));
  return missing && rule.isForGrains() && rule.copes(unit);
}

}  // namespace nodesc
