#include "engine/parallel/synth_state.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <new>

#include "engine/parallel/prefetch.h"

namespace nodesc {
namespace {

// A trigger control takes two blocks to fall back to zero.
constexpr uint32_t kBlocksToFirstLook = 2;
constexpr uint32_t kMaxBlocksBetweenLooks = 256;
constexpr size_t kMaxComparedBytes = 512;
constexpr size_t kMaxComparedOutputs = 512;
// With the lists of its wires, which follow it.
constexpr size_t kUsualUnitBytes = 256;
constexpr int kMappedToAudioBus = 2;

// An EnvGen that waits for its gate counts down from the largest integer, which changes nothing for a month.
struct EnvelopeStart : Unit {
  double levels[8];
  int32_t counter;
};
constexpr int32_t kWaitingCounter = 3 << 29;

bool isMapped(const Graph& synth, uint32_t control) noexcept {
  return synth.mMapControls[control] != synth.mControls + control;
}

// NaN for a control that follows a bus.
float valueOf(const Graph& synth, SynthPlan::KnownInput known) noexcept {
  if (known.control < 0) return synth.mUnits[known.index]->mInBuf[known.input][0];
  return isMapped(synth, known.control) ? NAN : synth.mControls[known.control];
}

void learnWires(const Graph& synth, SynthPlan& plan, const float* wires) noexcept {
  plan.knowsWires = true;
  for (uint32_t place = 0; place < plan.places; ++place) {
    const Unit& unit = *synth.mCalcUnits[place];
    for (uint32_t port = 0; unit.mCalcRate == calc_FullRate && port < unit.mNumOutputs; ++port) {
      const auto wire = static_cast<size_t>(unit.mOutBuf[port] - wires) / unit.mBufLength;
      // The engine numbers them with no gaps, so this stays within the room that was reserved.
      if (wire >= plan.lastWriters.size()) plan.lastWriters.resize(wire + 1);
      plan.lastWriters[wire] = plan.parts[place];
    }
  }
}

}  // namespace

static_assert(sizeof(SynthState) <= SynthPlan::kStateBytes);

void SynthState::attach(Graph& synth, SynthPlan& plan, const float* wires) noexcept {
  if (plan.splits && !plan.knowsWires) learnWires(synth, plan, wires);
  auto* state = new (reinterpret_cast<char*>(&synth) + plan.stateOffset) SynthState(synth, plan, wires);
  state->useList(std::copy_backward(state->units, state->units + plan.places, state->listEnd()));
}

void SynthState::useList(Unit** first) noexcept {
  synth.mCalcUnits = first;
  synth.mNumCalcUnits = static_cast<uint32_t>(listEnd() - first);
}

void SynthState::makePlain() noexcept {
  moveBody(0, nullptr);
  isCurrent_ = false;
  if (!std::exchange(isPlain_, true)) useList(std::copy_backward(units, units + plan.places, listEnd()));
}

void SynthState::listAwake() noexcept {
  Unit** first = listEnd() - plan.otherPlaces.size();
  for (size_t number = plan.controlUnits.size(); number-- > 0;) {
    if (!resting()[number]) *--first = units[plan.controlUnits[number].place];
  }
  useList(first);
  someRest_ = synth.mNumCalcUnits < plan.places;
  looks_ = synth.mNumCalcUnits > plan.otherPlaces.size();
}

void SynthState::refresh() noexcept {
  isCurrent_ = true;
  maySplit_ = plan.splits && checkSplit();
  if (plan.controlUnits.empty()) return;
  blocksBetweenLooks_ = kBlocksToFirstLook;
  nextLook_ = static_cast<uint32_t>(synth.mNode.mWorld->mBufCounter) + kBlocksToFirstLook;
  if (isPlain_) {
    std::transform(plan.otherPlaces.begin(), plan.otherPlaces.end(), listEnd() - plan.otherPlaces.size(),
                   [this](uint32_t place) { return units[place]; });
  }
  if (!std::exchange(isPlain_, false) && !someRest_) return;
  std::fill_n(resting(), plan.controlUnits.size(), false);
  listAwake();
}

bool SynthState::checkSplit() noexcept {
  if (std::count(synth.mControlRates, synth.mControlRates + synth.mNumControls, kMappedToAudioBus) > 0) return false;
  for (const SynthPlan::KnownInput& action : plan.doneActions) {
    if (!isOwnDoneAction(valueOf(synth, action))) return false;
  }
  auto* first = reinterpret_cast<int32_t*>(this + 1);
  for (const SynthPlan::BusUse& use : plan.buses) {
    const double bus = valueOf(synth, use.bus);
    if (!(bus >= 0 && bus + use.channels <= synth.mNode.mWorld->mNumAudioBusChannels)) return false;
    *first++ = static_cast<int32_t>(bus);
  }
  return true;
}

// Whether the call changed nothing, so that with the same inputs no later call will.
bool SynthState::runAndCompare(const SynthPlan::ControlUnit& control) {
  Unit& unit = *synth.mUnits[control.index];
  const size_t size = recordOf(unit).size;
  bool mayRest = size <= kMaxComparedBytes && unit.mNumOutputs <= kMaxComparedOutputs &&
                 std::all_of(control.sources.begin(), control.sources.end(),
                             [this](uint32_t number) { return resting()[number]; });
  for (uint32_t port = 0; mayRest && control.readsControls && port < unit.mNumOutputs; ++port)
    mayRest = !isMapped(synth, unit.mSpecialIndex + port);
  if (!mayRest) {
    runUnit(units[control.place]);
    return false;
  }

  alignas(EnvelopeStart) char before[kMaxComparedBytes];
  float outputs[kMaxComparedOutputs];
  std::memcpy(before, &unit, size);
  for (uint32_t port = 0; port < unit.mNumOutputs; ++port) outputs[port] = unit.mOutBuf[port][0];
  runUnit(units[control.place]);
  if (control.isEnvelope) {
    int32_t& counter = reinterpret_cast<EnvelopeStart*>(before)->counter;
    if (counter > kWaitingCounter) --counter;
  }
  for (uint32_t port = 0; port < unit.mNumOutputs; ++port) {
    if (std::memcmp(outputs + port, unit.mOutBuf[port], sizeof(float)) != 0) return false;
  }
  return std::memcmp(before, &unit, size) == 0;
}

void SynthState::runControlUnits(bool look) {
  if (!look) {
    std::for_each(synth.mCalcUnits, listEnd() - plan.otherPlaces.size(), runUnit);
    return;
  }
  bool found = false;
  for (size_t number = 0; number < plan.controlUnits.size(); ++number) {
    if (!resting()[number]) found |= resting()[number] = runAndCompare(plan.controlUnits[number]);
  }
  if (found) listAwake();
  blocksBetweenLooks_ = std::min(2 * blocksBetweenLooks_, kMaxBlocksBetweenLooks);
  nextLook_ = static_cast<uint32_t>(synth.mNode.mWorld->mBufCounter) + blocksBetweenLooks_;
}

void SynthState::runWhole(int32_t block) {
  update();
  if (bodyThread_ != 0) moveBody(0, nullptr);
  if (!isLookDue(block)) return synth.mNode.mCalcFunc(&synth.mNode);
  runControlUnits(true);
  std::for_each(listEnd() - plan.otherPlaces.size(), listEnd(), runUnit);
}

// Every wire keeps its number, so a unit shares memory between inputs and outputs just as it did.
void SynthState::moveBody(int thread, float* wires) noexcept {
  if (std::exchange(bodyThread_, static_cast<uint8_t>(thread)) == thread) return;
  for (const SynthPlan::Step& step : plan.steps[SynthPlan::kBody]) prefetchToWrite(units[step.place], kUsualUnitBytes);
  const auto point = [&](Wire** ports, float** samples, uint32_t count) {
    for (uint32_t port = 0; port < count; ++port) {
      float* const own = ports[port]->mBuffer;
      if (ports[port]->mCalcRate == calc_FullRate) samples[port] = thread == 0 ? own : wires + (own - engineWires_);
    }
  };
  for (const SynthPlan::Step& step : plan.steps[SynthPlan::kBody]) {
    if (step.kind != SynthPlan::Step::Kind::kRun) continue;
    const Unit& unit = *units[step.place];
    point(unit.mInput, unit.mInBuf, unit.mNumInputs);
    point(unit.mOutput, unit.mOutBuf, unit.mNumOutputs);
  }
}

}  // namespace nodesc
