#include "engine/definitions/synth_plan.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>
#include <set>

#include "engine/definitions/ugen_traits.h"

namespace nodesc {
namespace {

using T = UGenTraits;
using Part = SynthPlan::Part;
using Step = SynthPlan::Step;

// Looking after fewer would cost more than leaving them out saves.
constexpr size_t kMinControlUnits = 8;
constexpr int kMaxRounds = 32;
constexpr uint32_t kNone = UINT32_MAX;

bool isComputed(const ParsedUnit& unit) { return unit.rate == UnitRate::kControl || unit.rate == UnitRate::kAudio; }

class Planner {
 public:
  Planner(const ParsedDefinition& parsed, SynthPlan& plan)
      : parsed_(parsed), units_(parsed.units), plan_(plan), places_(units_.size(), kNone), groups_(units_.size()) {
    std::transform(units_.begin(), units_.end(), std::back_inserter(traits_), traitsOf);
    for (size_t index = 0; index < units_.size(); ++index) {
      if (isComputed(units_[index])) places_[index] = plan.places++;
    }
    findControlUnits();
    for (uint32_t index = 0; index < units_.size(); ++index) {
      if (units_[index].rate == UnitRate::kScalar || controlNumbers_[index] != kNone) continue;
      active_.push_back(index);
      if (places_[index] != kNone) plan.otherPlaces.push_back(places_[index]);
    }
    plan.splits = findHazards() && assignParts();
    if (plan.splits) listSteps();
  }

 private:
  // Whether the input comes from a unit that is in one of the three parts.
  bool isActive(ParsedInput input) const {
    return parsed_.rateOf(input) != UnitRate::kScalar && controlNumbers_[input.unit] == kNone;
  }

  std::optional<SynthPlan::KnownInput> known(uint32_t index, size_t input) const {
    if (input >= units_[index].inputs.size()) return {};
    const ParsedInput from = units_[index].inputs[input];
    SynthPlan::KnownInput found{index, static_cast<uint32_t>(input), -1};
    if (parsed_.rateOf(from) == UnitRate::kScalar) return found;
    const ParsedUnit& source = units_[from.unit];
    found.control = source.specialIndex + from.index;
    const bool isControl = source.name == "Control" && source.rate == UnitRate::kControl;
    return isControl && static_cast<size_t>(found.control) < parsed_.controlDefaults.size() ? std::optional(found)
                                                                                            : std::nullopt;
  }

  bool mayRunFirst(uint32_t index) const {
    const ParsedUnit& unit = units_[index];
    if (unit.rate != UnitRate::kControl || !traits_[index].has(T::kMayRest)) return false;
    if (std::any_of(unit.inputs.begin(), unit.inputs.end(), [this](ParsedInput input) { return isActive(input); }))
      return false;
    if (traits_[index].doneActionInput < 0) return true;
    const auto at = static_cast<size_t>(traits_[index].doneActionInput);
    return at < unit.inputs.size() && unit.inputs[at].unit == ParsedInput::kConstant &&
           isOwnDoneAction(parsed_.constants[unit.inputs[at].index]);
  }

  void findControlUnits() {
    controlNumbers_.assign(units_.size(), kNone);
    for (uint32_t index = 0; index < units_.size(); ++index) {
      if (!mayRunFirst(index)) continue;
      const ParsedUnit& unit = units_[index];
      std::set<uint32_t> sources;
      for (ParsedInput input : unit.inputs) {
        if (parsed_.rateOf(input) != UnitRate::kScalar) sources.insert(controlNumbers_[input.unit]);
      }
      controlNumbers_[index] = static_cast<uint32_t>(plan_.controlUnits.size());
      const bool readsControls = unit.name.find("Control") != std::string::npos;
      plan_.controlUnits.push_back(
          {places_[index], index, {sources.begin(), sources.end()}, readsControls, unit.name == "EnvGen"});
    }
    if (plan_.controlUnits.size() >= kMinControlUnits) return;
    plan_.controlUnits.clear();
    controlNumbers_.assign(units_.size(), kNone);
  }

  uint32_t groupOf(uint32_t index) {
    while (groups_[index] != index) index = groups_[index] = groups_[groups_[index]];
    return index;
  }

  void join(uint32_t index, uint32_t& other) {
    if (other == kNone) other = index;
    groups_[groupOf(index)] = groupOf(other);
  }

  // A local buffer, or a chain of spectra in one.
  bool isLocal(const ParsedUnit& unit, size_t input, const std::vector<bool>& givesLocal) const {
    return input < unit.inputs.size() && unit.inputs[input].unit != ParsedInput::kConstant &&
           givesLocal[unit.inputs[input].unit];
  }

  // False if a unit touches what no order of parts could keep right. Units that share unseen state become a group.
  bool findHazards() {
    std::iota(groups_.begin(), groups_.end(), 0);
    std::vector<bool> givesLocal;
    for (const ParsedUnit& unit : units_) givesLocal.push_back(unit.name == "LocalBuf");
    const bool hasLocalBuffer = std::count(givesLocal.begin(), givesLocal.end(), true) > 0;
    uint32_t localBuses = kNone, buffers = kNone;
    for (const uint32_t index : active_) {
      const ParsedUnit& unit = units_[index];
      const UGenTraits traits = traits_[index];
      if (traits.has(T::kUnknown)) return false;
      if (traits.has(T::kWritesBuffer) && !isLocal(unit, 0, givesLocal)) return false;
      if (traits.has(T::kWritesSecondBuffer) && !isLocal(unit, 1, givesLocal)) return false;
      givesLocal[index] = unit.name.rfind("FFT", 0) == 0 || unit.name.rfind("PV_", 0) == 0;
      if (hasLocalBuffer && traits.has(T::kReadsBuffer | T::kWritesBuffer)) join(index, buffers);
      if (traits.has(T::kUsesLocalBus)) join(index, localBuses);
      for (ParsedInput input : unit.inputs) {
        const UnitRate rate = parsed_.rateOf(input);
        // The engine may have given that wire to another unit by the time of the pull.
        if (unit.rate == UnitRate::kDemand && rate == UnitRate::kAudio) return false;
        if (auto pulled = static_cast<uint32_t>(input.unit); rate == UnitRate::kDemand) join(index, pulled);
      }
      if (traits.doneActionInput < 0) continue;
      const auto action = known(index, traits.doneActionInput);
      if (!action) return false;
      plan_.doneActions.push_back(*action);
    }
    return true;
  }

  // Marks every group that feeds a marked one or, going forwards, is fed by one.
  bool spread(std::vector<bool>& marked, bool forwards) {
    for (int round = 0; round < kMaxRounds; ++round) {
      bool changed = false;
      for (size_t i = 0; i < active_.size(); ++i) {
        const uint32_t index = active_[forwards ? i : active_.size() - 1 - i];
        for (ParsedInput input : units_[index].inputs) {
          if (!isActive(input)) continue;
          const uint32_t from = groupOf(forwards ? input.unit : index), to = groupOf(forwards ? index : input.unit);
          if (marked[from] && !marked[to]) marked[to] = changed = true;
        }
      }
      if (!changed) return true;
    }
    return false;
  }

  bool assignParts() {
    std::vector<bool> head(units_.size()), tail(units_.size());
    bool hasWritten = false;
    for (const uint32_t index : active_) {
      const UGenTraits traits = traits_[index];
      hasWritten |= traits.has(T::kWritesAudioBus);
      const bool readsLate = traits.has(T::kReadsAudioBus) && (hasWritten || !known(index, 0));
      if (traits.has(T::kDrawsRandom)) head[groupOf(index)] = true;
      if (traits.has(T::kNotifies | T::kWritesAudioBus) || readsLate) tail[groupOf(index)] = true;
      plan_.notifies |= traits.has(T::kNotifies);
      plan_.writesWhenFreed |= units_[index].name == "OffsetOut";
    }
    if (!spread(head, false) || !spread(tail, true)) return false;
    plan_.parts.assign(plan_.places, SynthPlan::kHead);
    for (const uint32_t index : active_) {
      const uint32_t group = groupOf(index);
      if (head[group] && (tail[group] || traits_[index].has(T::kReadsAudioBus))) return false;
      if (places_[index] != kNone)
        plan_.parts[places_[index]] = head[group]   ? SynthPlan::kHead
                                      : tail[group] ? SynthPlan::kTail
                                                    : SynthPlan::kBody;
    }
    return true;
  }

  Part partOf(uint32_t index) const { return plan_.parts[places_[index]]; }

  void noteBus(uint32_t index) {
    const ParsedUnit& unit = units_[index];
    const size_t others = unit.name == "XOut" ? 2 : 1;
    const size_t channels =
        traits_[index].has(T::kReadsAudioBus) ? unit.outputs.size() : std::max(unit.inputs.size(), others) - others;
    const auto bus = known(index, 0);
    if (bus) plan_.buses.push_back({*bus, static_cast<uint32_t>(channels), partOf(index) == SynthPlan::kTail});
    plan_.usesUnknownBus |= !bus;
  }

  bool isPlainOut(uint32_t index) const {
    const auto& inputs = units_[index].inputs;
    return units_[index].name == "Out" && known(index, 0) &&
           std::all_of(inputs.begin() + 1, inputs.end(),
                       [this](ParsedInput input) { return parsed_.rateOf(input) == UnitRate::kAudio; });
  }

  void listSteps() {
    active_.erase(
        std::remove_if(active_.begin(), active_.end(), [this](uint32_t index) { return places_[index] == kNone; }),
        active_.end());
    std::map<std::pair<int32_t, int32_t>, uint32_t> slots;
    const auto crosses = [this](ParsedInput input, uint32_t reader) {
      return parsed_.rateOf(input) == UnitRate::kAudio && partOf(input.unit) != partOf(reader);
    };
    bool onlyMixes = true;
    for (const uint32_t index : active_) {
      onlyMixes &= partOf(index) != SynthPlan::kTail || isPlainOut(index);
      for (ParsedInput input : units_[index].inputs) {
        if (crosses(input, index)) slots.emplace(std::pair(input.unit, input.index), slots.size());
      }
    }
    plan_.slots = static_cast<uint32_t>(slots.size());

    std::set<std::pair<Part, uint32_t>> loaded;
    size_t signals = 0;
    for (const uint32_t index : active_) {
      const ParsedUnit& unit = units_[index];
      const Part part = partOf(index);
      const uint32_t place = places_[index];
      const bool isMix = onlyMixes && part == SynthPlan::kTail;
      if (unit.rate == UnitRate::kAudio) signals += unit.outputs.size();
      if (traits_[index].has(T::kReadsAudioBus | T::kWritesAudioBus)) noteBus(index);
      for (uint32_t port = 0; port < unit.inputs.size(); ++port) {
        if (!crosses(unit.inputs[port], index)) continue;
        const uint32_t slot = slots.at({unit.inputs[port].unit, unit.inputs[port].index});
        if (isMix) {
          plan_.mixes.push_back({static_cast<uint32_t>(plan_.buses.size() - 1), port - 1, slot});
        } else if (loaded.emplace(part, slot).second) {
          plan_.steps[part].push_back({Step::Kind::kLoad, place, port, slot});
        }
      }
      if (isMix) continue;
      plan_.steps[part].push_back({Step::Kind::kRun, place, 0, 0});
      for (uint32_t port = 0; port < unit.outputs.size(); ++port) {
        const auto saved = slots.find(std::pair<int32_t, int32_t>(index, port));
        if (saved != slots.end()) plan_.steps[part].push_back({Step::Kind::kSave, place, port, saved->second});
      }
    }
    plan_.lastWriters.reserve(signals);
  }

  const ParsedDefinition& parsed_;
  const std::vector<ParsedUnit>& units_;
  SynthPlan& plan_;
  // These four go by index.
  std::vector<UGenTraits> traits_;
  std::vector<uint32_t> places_, controlNumbers_, groups_;
  // The indexes of the units that are neither scalar nor control units.
  std::vector<uint32_t> active_;
};

}  // namespace

SynthPlan::SynthPlan(const ParsedDefinition& parsed) { const Planner planner(parsed, *this); }

void SynthPlan::reserveIn(size_t& synthBytes) noexcept {
  stateOffset = (synthBytes + 7) / 8 * 8 + places * sizeof(void*);
  synthBytes = stateOffset + kStateBytes + buses.size() * sizeof(int32_t) + controlUnits.size();
}

}  // namespace nodesc
