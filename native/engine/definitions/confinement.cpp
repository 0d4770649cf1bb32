#include "engine/definitions/confinement.h"

#include <algorithm>
#include <cstring>
#include <memory>
#include <utility>

#include "engine/definitions/overreads.h"
#include "engine/definitions/ugen_shape.h"
#include "engine/support/failure.h"

namespace nodesc {
namespace {

// Vector code loads whole blocks from aligned addresses.
constexpr size_t kAlignment = 64;
constexpr uint64_t kMaxBytes = 1 << 29;

// Begins as a copy of the unit, so that a trace shows the unit's name and wires.
struct Proxy : Unit {
  Unit* real;
  const Confinement::SlowInputs* slow;
  float* blocks;
};

void calculateWithBlocks(Unit* base, int frames) {
  const Proxy& proxy = *static_cast<Proxy*>(base);
  Unit& unit = *proxy.real;
  const int blockSize = unit.mWorld->mBufLength;
  float* block = proxy.blocks;
  for (const uint32_t input : proxy.slow->inputs) {
    const float* value = unit.mInput[input]->mBuffer;
    if (std::memcmp(block, value, sizeof(float)) != 0) std::fill_n(block, blockSize, *value);
    unit.mInBuf[input] = std::exchange(block, block + blockSize);
  }
  unit.mCalcFunc(&unit, frames);
  // Constructors, which run again when a synth begins anew, must see the values themselves.
  for (const uint32_t input : proxy.slow->inputs) unit.mInBuf[input] = unit.mInput[input]->mBuffer;
}

// A pull passes the number of a sample, or 0 for a reset. Such a unit would take either for a count.
void calculateOneSample(Unit* base, int sample) {
  Unit& unit = *static_cast<Proxy*>(base)->real;
  if (sample > 0) unit.mCalcFunc(&unit, 1);
  base->mDone = unit.mDone;
}

}  // namespace

Confinement::Confinement(const ParsedDefinition& parsed, int blockSize) {
  uint32_t place = 0;
  uint64_t blocks = 0;
  for (uint32_t index = 0; index < parsed.units.size(); ++index) {
    const ParsedUnit& unit = parsed.units[index];
    if (unit.rate == UnitRate::kDemand) {
      if (const UGenShape* shape = findShape(unit.name); shape && !shape->onDemand) pulledUnits_.push_back(index);
    } else if (unit.rate != UnitRate::kScalar) {
      std::vector<uint32_t> inputs = findOverreadInputs(parsed, unit);
      blocks += inputs.size();
      if (!inputs.empty()) slowInputs_.push_back({place, std::move(inputs)});
      ++place;
    }
  }
  const size_t proxies = slowInputs_.size() + pulledUnits_.size();
  if (proxies == 0) return;
  const uint64_t bytes = 2 * kAlignment + proxies * sizeof(Proxy) + blocks * blockSize * sizeof(float);
  if (bytes > kMaxBytes) {
    throw Failure(code::kLimitExceeded,
                  format("SynthDef '%s' needs more than 512 MiB for its slow inputs. Split it into several.",
                         parsed.name.c_str()));
  }
  bytes_ = static_cast<size_t>(bytes);
}

void Confinement::reserveIn(NodeDef& compiled) noexcept {
  size_t& synthBytes = recordOf(compiled).synthBytes;
  offset_ = std::exchange(synthBytes, synthBytes + bytes_);
}

void Confinement::apply(Graph& synth) const noexcept {
  if (bytes_ == 0) return;
  void* memory = std::memset(reinterpret_cast<char*>(&synth) + offset_, 0, bytes_);
  size_t room = bytes_;
  auto* proxy = static_cast<Proxy*>(std::align(kAlignment, 0, memory, room));
  memory = proxy + slowInputs_.size() + pulledUnits_.size();
  auto* blocks = static_cast<float*>(std::align(kAlignment, 0, memory, room));

  for (const SlowInputs& slow : slowInputs_) {
    Unit*& unit = synth.mCalcUnits[slow.place];
    unit = new (proxy++) Proxy{*unit, unit, &slow, blocks};
    unit->mCalcFunc = calculateWithBlocks;
    blocks += slow.inputs.size() * synth.mNode.mWorld->mBufLength;
  }
  for (const uint32_t index : pulledUnits_) {
    Unit* const unit = synth.mUnits[index];
    Unit* const source = new (proxy++) Proxy{*unit, unit, nullptr, nullptr};
    source->mCalcFunc = calculateOneSample;
    for (uint32_t i = 0; i < unit->mNumOutputs; ++i) unit->mOutput[i]->mFromUnit = source;
  }
}

}  // namespace nodesc
