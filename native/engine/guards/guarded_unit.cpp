#include "engine/guards/guarded_unit.h"

#include <algorithm>
#include <array>

#include "engine/guards/hardware_inputs.h"
#include "engine/guards/inspection.h"
#include "engine/guards/trigger_watch.h"
#include "engine/plugin_api/plugin_context.h"

namespace nodesc {
namespace {

using Kind = Rule::Kind;

// A buffer may be missing for this long before that counts as a mistake, and for longer while commands are under way.
constexpr double kWaitSeconds = 0.25;
// Far more than one for each sample of the largest block.
constexpr uint32_t kMaxPullsInBlock = 1 << 18;

struct GuardedUGen {
  Guard guard;
  UGenFunctions stock;
  // That of its rules, or -1.
  int trigger;
};

// Lies after the stock unit. Unit::mExtensions, which the engine leaves unused, points at it.
struct State {
  const GuardedUGen* ugen;
  // Null until the stock constructor has run.
  UnitCalcFunc calculate;
  BufferInUse inUse;
  // One bit for each rule whose input may still go wrong.
  uint32_t watched;
  // Blocks spent without a buffer, or pulls in this block.
  uint32_t count;
  // That of its latest pull, or else of its start.
  int32_t block;
  float acceptedBus;
  TriggerWatch trigger;
  bool idle, wasDone, reported, hadGrain;
};

struct Breach {
  const Rule* rule;
  Finding finding;
};

State& stateOf(Unit* unit) noexcept { return *reinterpret_cast<State*>(unit->mExtensions); }

// An input on demand has no value until the unit pulls it, and a grain takes its buffer from any sample of the block.
bool canInspect(const Rule& rule, const Unit& unit) noexcept {
  if (rule.kind == Kind::kPulls || rule.input >= unit.mNumInputs) return false;
  const int rate = unit.mInput[rule.input]->mCalcRate;
  return rate != calc_DemandRate &&
         (rate != calc_FullRate || (rule.kind != Kind::kOptionalBuffer && !rule.isForGrains()));
}

bool mayGoWrongLater(const Rule& rule, const Unit& unit) noexcept {
  if (rule.kind == Kind::kStartNumber) return false;
  return rule.namesBuffer() || rule.holds || unit.mInput[rule.input]->mCalcRate != calc_ScalarRate;
}

template <typename Filter>
uint32_t selectRules(const Unit& unit, const State& state, const Filter& filter) noexcept {
  const auto& rules = state.ugen->guard.rules;
  uint32_t bits = 0;
  for (size_t i = 0; i < rules.size(); ++i) bits |= uint32_t{canInspect(rules[i], unit) && filter(rules[i])} << i;
  return bits;
}

void stop(Unit* unit, State& state) {
  if (std::exchange(state.calculate, nullptr) && state.ugen->stock.destructor) state.ugen->stock.destructor(unit);
  state.inUse = {};
  state.trigger = {};
  state.watched = selectRules(*unit, state, [](const Rule&) { return true; });
}

void start(Unit* unit, State& state) {
  state.ugen->stock.constructor(unit);
  // Units that do all their work in the constructor set no function.
  state.calculate = unit->mCalcRate == calc_ScalarRate ? stockInterface().fClearUnitOutputs : unit->mCalcFunc;
  state.watched = selectRules(*unit, state, [unit](const Rule& rule) { return mayGoWrongLater(rule, *unit); });
}

// A constructor writes one sample of each output, and an output may share its memory with an input.
void startLate(Unit* unit, State& state) {
  float saved[16];
  const uint32_t count = unit->mCalcRate == calc_FullRate ? std::min<uint32_t>(unit->mNumOutputs, 16) : 0;
  for (uint32_t i = 0; i < count; ++i) saved[i] = unit->mOutBuf[i][0];
  std::fill(reinterpret_cast<char*>(unit + 1), reinterpret_cast<char*>(&state), 0);
  start(unit, state);
  for (uint32_t i = 0; i < count; ++i) unit->mOutBuf[i][0] = saved[i];
}

// Like the engine's own units without a buffer, it counts as done, which lets FreeSelfWhenDone end the synth.
void idle(Unit* unit, State& state) noexcept {
  if (!std::exchange(state.idle, true)) state.wasDone = std::exchange(unit->mDone, true);
  for (uint32_t i = 0; i < unit->mNumOutputs; ++i)
    std::fill_n(unit->mOutBuf[i], unit->mBufLength, state.ugen->guard.idleOutput);
}

void report(const Unit& unit, State& state, Breach breach) noexcept {
  if (breach.finding.verdict == Verdict::kEarly || std::exchange(state.reported, true)) return;
  reportFinding(*breach.rule, unit, breach.finding);
}

bool mayStillLoad(const Unit& unit, State& state) noexcept {
  const double seconds = ++state.count * unit.mWorld->mFullRate.mBufDuration;
  return seconds < kWaitSeconds || !PluginContext::of(*unit.mWorld)->jobs.idle();
}

// Whether the synth has asked for the size or rate of the buffer while there was none, and cannot get over the answer:
// it asks only once, or dividing by it has left a phase infinite.
bool misinformed(const Unit& unit, const State& state, bool inputSpoilt) noexcept {
  constexpr std::string_view kQueries[] = {"BufChannels",  "BufDur",        "BufFrames",
                                           "BufRateScale", "BufSampleRate", "BufSamples"};
  const Rule& first = state.ugen->guard.rules.front();
  const Graph& synth = *unit.mParent;
  return first.namesBuffer() && std::any_of(synth.mUnits, synth.mUnits + synth.mNumUnits, [&](const Unit* other) {
           return std::count(std::begin(kQueries), std::end(kQueries), recordOf(*other).name) > 0 &&
                  other->mInBuf[0][0] == unit.mInBuf[first.input][0] &&
                  (inputSpoilt || other->mCalcRate == calc_ScalarRate);
         });
}

// Grains play on while a buffer is missing. It is waited for, and reported, as it is for a unit that stands still.
void followGrainBuffer(const Unit& unit, State& state, Breach breach) noexcept {
  if (breach.finding.verdict == Verdict::kFine) {
    if (breach.rule != &state.ugen->guard.rules.front()) return;
    const bool arrived = !std::exchange(state.hadGrain, true) && state.count > 0;
    if (arrived && misinformed(unit, state, false)) PluginContext::of(*unit.mWorld)->tree.restart(&unit.mParent->mNode);
    return;
  }
  state.count = 1;
  const auto blocks = static_cast<uint32_t>(unit.mWorld->mBufCounter) - static_cast<uint32_t>(state.block);
  const bool mayLoad =
      blocks * unit.mWorld->mFullRate.mBufDuration < kWaitSeconds || !PluginContext::of(*unit.mWorld)->jobs.idle();
  if (breach.finding.verdict != Verdict::kUnallocated || !mayLoad) report(unit, state, breach);
}

bool isRead(const Rule& rule, const Unit& unit, const State& state, int frames) noexcept {
  if (rule.trigger < 0 || (!state.calculate && !rule.isForGrains())) return true;
  return state.trigger.rises(unit, rule.trigger, frames);
}

Breach findBreach(const Unit& unit, State& state, int frames) noexcept {
  for (uint32_t bits = state.watched; bits != 0; bits &= bits - 1) {
    const Rule& rule = state.ugen->guard.rules[__builtin_ctz(bits)];
    if (!isRead(rule, unit, state, frames)) continue;
    const Finding finding = inspect(rule, unit, frames, state.calculate != nullptr, state.inUse);
    if (finding.verdict != Verdict::kFine && !isSkippedGrain(rule, unit, finding)) return {&rule, finding};
    if (rule.isForGrains()) followGrainBuffer(unit, state, {&rule, finding});
  }
  return {};
}

// Deals with anything but a unit that runs well. Returns whether it may compute.
bool recover(Unit* unit, State& state, Breach breach) {
  if (breach.finding.verdict == Verdict::kStale) {
    stop(unit, state);
    breach = findBreach(*unit, state, unit->mBufLength);
  }
  const bool missing = breach.finding.verdict == Verdict::kUnallocated;
  const bool arrived = !missing && !state.calculate && std::exchange(state.count, 0) > 0;
  if (arrived && misinformed(*unit, state, breach.rule != nullptr)) {
    PluginContext::of(*unit->mWorld)->tree.restart(&unit->mParent->mNode);
  } else if (!breach.rule) {
    if (std::exchange(state.idle, false)) unit->mDone = state.wasDone;
    if (!state.calculate) startLate(unit, state);
    state.count = 0;
    return true;
  } else if (!missing || (state.calculate && breach.rule->trigger >= 0) || !mayStillLoad(*unit, state)) {
    report(*unit, state, breach);
  }
  idle(unit, state);
  return false;
}

// The stock function may put another in its place.
void runStock(Unit* unit, State& state, int frames, UnitCalcFunc wrapper) {
  unit->mCalcFunc = state.calculate;
  state.calculate(unit, frames);
  state.calculate = std::exchange(unit->mCalcFunc, wrapper);
}

void calculateGuarded(Unit* unit, int frames);

// Cueing a buffer, and DiskIn, keep the position of the file's end where a delay expects its mask. So the delay is lent
// the mask that belongs to the buffer's size.
void runOnDelayLine(Unit* unit, State& state, int frames) {
  auto* buffer = const_cast<SndBuf*>(findBuffer(*unit, unit->mInBuf[0][0]));
  const int mask = buffer && buffer->samples > 0 ? (1 << (31 - __builtin_clz(buffer->samples))) - 1 : -1;
  if (mask < 0 || mask == buffer->mask) return runStock(unit, state, frames, calculateGuarded);
  const int end = std::exchange(buffer->mask, mask);
  runStock(unit, state, frames, calculateGuarded);
  buffer->mask = end;
}

void calculateGuarded(Unit* unit, int frames) {
  State& state = stateOf(unit);
  const Breach breach = findBreach(*unit, state, unit->mBufLength);
  if ((breach.rule || state.idle) && !recover(unit, state, breach)) return;
  if (state.ugen->trigger >= 0) state.trigger.follow(*unit, state.ugen->trigger);
  if (state.ugen->guard.rules.front().kind == Kind::kDelayLine) return runOnDelayLine(unit, state, frames);
  runStock(unit, state, frames, calculateGuarded);
}

void calculateSoundIn(Unit* unit, int frames) {
  State& state = stateOf(unit);
  const float bus = unit->mInBuf[0][0];
  calculateGuarded(unit, frames);
  unit->mCalcFunc = calculateSoundIn;
  const int missing = state.idle ? -1 : silenceMissingInputs(*unit, bus, frames);
  if (missing >= 0 && !std::exchange(state.reported, true)) reportMissingInput(*unit, missing);
}

// Nearly every synth has one of these, so it costs one comparison.
void calculateOnBus(Unit* unit, int frames) {
  State& state = stateOf(unit);
  const float bus = unit->mInBuf[0][0];
  if (bus == state.acceptedBus) return state.calculate(unit, frames);
  calculateGuarded(unit, frames);
  state.acceptedBus = state.idle ? NAN : bus;
  unit->mCalcFunc = calculateOnBus;
}

// A list that repeats for ever and holds only empty streams would keep the engine until the watchdog notices.
void calculateOnDemand(Unit* unit, int frames) {
  State& state = stateOf(unit);
  if (std::exchange(state.block, unit->mWorld->mBufCounter) != unit->mWorld->mBufCounter) state.count = 0;
  if (++state.count == kMaxPullsInBlock) FaultTrap::interruptThisThread();
  runStock(unit, state, frames, calculateOnDemand);
}

__attribute__((noinline)) void construct(Unit* unit, const GuardedUGen& ugen) {
  State& state = *new (reinterpret_cast<char*>(unit) + ugen.stock.size) State{};
  unit->mExtensions = reinterpret_cast<SC_Unit_Extensions*>(&state);
  state.ugen = &ugen;
  state.block = unit->mWorld->mBufCounter;
  const Kind kind = ugen.guard.rules.front().kind;
  const bool isSoundIn = kind == Kind::kBus && unit->mSpecialIndex == kCountsFromInputs;
  stop(unit, state);
  if (const Breach breach = findBreach(*unit, state, 1); breach.rule) {
    idle(unit, state);
    // Any other unit gets a second look in this block, when its audio inputs are surely there.
    if (unit->mCalcRate == calc_ScalarRate) report(*unit, state, breach);
    unit->mCalcFunc = isSoundIn ? calculateSoundIn : calculateGuarded;
    return;
  }
  const float bus = isSoundIn ? unit->mInBuf[0][0] : 0;
  start(unit, state);
  if (isSoundIn) {
    silenceMissingInputs(*unit, bus, 1);
    unit->mCalcFunc = calculateSoundIn;
  } else if (state.watched != 0) {
    state.acceptedBus = unit->mInBuf[0][0];
    unit->mCalcFunc = kind == Kind::kBus ? calculateOnBus : calculateGuarded;
  } else if (kind == Kind::kPulls && unit->mCalcRate == calc_DemandRate) {
    unit->mCalcFunc = calculateOnDemand;
  }
}

void destroy(Unit* unit) {
  State& state = stateOf(unit);
  if (state.calculate && state.ugen->stock.destructor) state.ugen->stock.destructor(unit);
  const Rule& first = state.ugen->guard.rules.front();
  if (state.count == 0 || (first.isForGrains() ? state.hadGrain : state.calculate != nullptr)) return;
  // It has waited for its buffer all its life.
  const PluginContext& context = *PluginContext::of(*unit->mWorld);
  if (context.stopping || !context.jobs.idle()) return;
  const Breach breach =
      first.isForGrains() ? Breach{&first, inspect(first, *unit, 1, false, state.inUse)} : findBreach(*unit, state, 1);
  if (breach.finding.verdict == Verdict::kUnallocated) report(*unit, state, breach);
}

UnitCtorFunc gConstructPeak;

// The code that Peak.kr has for an audio input and a constant trigger reads from a misaligned address, and crashes.
// The code for a trigger at control rate computes the same.
void constructPeak(Unit* unit) {
  Wire trigger = *unit->mInput[1];
  if (trigger.mCalcRate == calc_ScalarRate && unit->mBufLength == 1 && unit->mInput[0]->mCalcRate == calc_FullRate)
    trigger.mCalcRate = calc_BufRate;
  Wire* const real = std::exchange(unit->mInput[1], &trigger);
  gConstructPeak(unit);
  unit->mInput[1] = real;
}

// A constructor is given no context, so each guarded UGen has one of its own.
constexpr size_t kMaxUGens = 512;
std::array<const GuardedUGen*, kMaxUGens> gUGens;
size_t gUGenCount = 0;

template <size_t... kIndexes>
constexpr std::array<UnitCtorFunc, kMaxUGens> constructors(std::index_sequence<kIndexes...>) {
  return {[](Unit* unit) { construct(unit, *gUGens[kIndexes]); }...};
}

}  // namespace

void guardUGen(std::string_view name, UGenFunctions& functions) {
  static constexpr auto kConstructors = constructors(std::make_index_sequence<kMaxUGens>());
  if (name == "Peak") gConstructPeak = std::exchange(functions.constructor, constructPeak);
  Guard guard = guardFor(name);
  if (guard.rules.empty() || gUGenCount == kMaxUGens) return;
  // InFeedback, for one, is larger than it says.
  constexpr size_t kSlackBytes = 32;
  functions.size = (functions.size + 7) / 8 * 8 + kSlackBytes;
  int trigger = -1;
  for (const Rule& rule : guard.rules) trigger = std::max<int>(trigger, rule.trigger);
  // Never freed, like the engine's own record of the UGen.
  gUGens[gUGenCount] = new GuardedUGen{std::move(guard), functions, trigger};
  functions = {functions.size + (sizeof(State) + 7) / 8 * 8, kConstructors[gUGenCount++], destroy};
}

}  // namespace nodesc
