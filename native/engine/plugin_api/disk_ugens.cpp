// The DiskIO plugin has one thread and one single-producer queue for the whole process, and that thread may touch a
// World that has quit. So it is never used: DiskIn and VDiskIn are shown a World that is not real-time, which makes
// them read inline, and those reads go to the engine's own worker. DiskOut has no inline path, and is replaced.
#include "engine/plugin_api/disk_ugens.h"

#include <algorithm>
#include <cmath>

#include "engine/host/rebind.h"
#include "engine/jobs/disk_stream.h"
#include "engine/plugin_api/plugin_context.h"

namespace nodesc {
namespace {

// The buffer half that the running unit last asked to have refilled.
struct Refill {
  const SndBuf* buffer;
  bool firstHalf;
};
NODESC_THREAD_LOCAL Refill tRefill;

DiskStream::Host currentHost() {
  PluginContext& context = *PluginContext::current();
  return {*context.world, context.jobs, context.replies};
}

sf_count_t readFrames(DiskStream* stream, float* destination, sf_count_t frames) {
  // Only a looping reader asks without a file. It has cleared the memory, and repeats until it gets enough.
  if (!stream) return frames;
  const DiskStream::Host host = currentHost();
  const SndBuf& buffer = host.world.mSndBufs[stream->buffer];
  tRefill = {&buffer, destination - buffer.data < buffer.samples / 2};
  return stream->requestRead(host, destination, frames);
}

sf_count_t rewind(DiskStream* stream, sf_count_t, int) {
  if (stream) stream->requestRewind();
  return 0;
}

UGenFunctions gDiskIn, gVariableDiskIn;

// Lies after the stock unit.
struct Wrapper {
  UnitCalcFunc calculate;
  uint32_t refills;
};

Wrapper& wrapperOf(Unit* unit, const UGenFunctions& stock) {
  return *reinterpret_cast<Wrapper*>(reinterpret_cast<char*>(unit) + stock.size);
}

void constructWrapped(Unit* unit, const UGenFunctions& stock, UnitCalcFunc calculate) {
  unit->mWorld = &PluginContext::current()->diskView;
  stock.constructor(unit);
  wrapperOf(unit, stock) = {std::exchange(unit->mCalcFunc, calculate), 0};
}

// Null unless the unit's first input names one of the engine's buffers.
SndBuf* namedBuffer(const Unit& unit) {
  const float number = unit.mInBuf[0][0];
  const bool exists = number >= 0 && number < static_cast<float>(unit.mWorld->mNumSndBufs);
  return exists ? unit.mWorld->mSndBufs + static_cast<int>(number) : nullptr;
}

void calculateWrapped(Unit* unit, int frames, Wrapper& wrapper, int loopInput) {
  SndBuf* buffer = std::abs(unit->mInBuf[loopInput][0]) >= 1 ? namedBuffer(*unit) : nullptr;
  if (buffer && buffer->sndfile) static_cast<DiskStream*>(buffer->sndfile)->beginLoop(*buffer);
  const UnitCalcFunc own = std::exchange(unit->mCalcFunc, wrapper.calculate);
  unit->mCalcFunc(unit, frames);
  wrapper.calculate = std::exchange(unit->mCalcFunc, own);
}

void calculateDiskIn(Unit* unit, int frames) { calculateWrapped(unit, frames, wrapperOf(unit, gDiskIn), 1); }

void constructDiskIn(Unit* unit) { constructWrapped(unit, gDiskIn, calculateDiskIn); }

// Also sends the /diskin notices that only the stock unit's threaded path has.
void calculateVariableDiskIn(Unit* unit, int frames) {
  Wrapper& wrapper = wrapperOf(unit, gVariableDiskIn);
  tRefill = {};
  calculateWrapped(unit, frames, wrapper, 2);
  const auto replyId = static_cast<int>(unit->mInBuf[3][0]);
  if (!tRefill.buffer || replyId == 0) return;
  const float position =
      static_cast<float>(++wrapper.refills + tRefill.firstHalf) * static_cast<float>(tRefill.buffer->frames / 2);
  unit->mWorld->ft->fSendNodeReply(&unit->mParent->mNode, replyId, "/diskin", 1, &position);
}

void constructVariableDiskIn(Unit* unit) { constructWrapped(unit, gVariableDiskIn, calculateVariableDiskIn); }

struct DiskOut : Unit {
  int position;
  uint32_t framesWritten;
};

// Null unless the buffer fits: the unit's channels, and two halves of whole blocks.
SndBuf* bufferOf(DiskOut* unit) {
  SndBuf* buffer = namedBuffer(*unit);
  const bool fits = buffer && buffer->data && buffer->channels == static_cast<int>(unit->mNumInputs) - 1 &&
                    buffer->frames % (2 * unit->mWorld->mBufLength) == 0;
  return fits ? buffer : nullptr;
}

void writeOut(SndBuf& buffer, int start, int frames) {
  if (auto* stream = static_cast<DiskStream*>(buffer.sndfile)) stream->requestWrite(currentHost(), start, frames);
}

void calculateDiskOut(Unit* base, int frames) {
  auto* unit = static_cast<DiskOut*>(base);
  SndBuf* buffer = bufferOf(unit);
  if (!buffer || unit->position >= buffer->frames) unit->position = 0;
  if (!buffer) return stockInterface().fClearUnitOutputs(unit, frames);
  float* sample = buffer->data + unit->position * buffer->channels;
  for (int frame = 0; frame < frames; ++frame) {
    for (int channel = 0; channel < buffer->channels; ++channel) *sample++ = unit->mInBuf[channel + 1][frame];
    if (unit->mNumOutputs > 0) unit->mOutBuf[0][frame] = static_cast<float>(unit->framesWritten++);
  }
  unit->position += frames;
  const int half = buffer->frames / 2;
  if (unit->position % half == 0) writeOut(*buffer, unit->position - half, half);
}

void constructDiskOut(Unit* base) {
  auto* unit = static_cast<DiskOut*>(base);
  unit->position = 0;
  unit->framesWritten = 0;
  unit->mCalcFunc = calculateDiskOut;
  stockInterface().fClearUnitOutputs(unit, 1);
}

void destroyDiskOut(Unit* base) {
  auto* unit = static_cast<DiskOut*>(base);
  SndBuf* buffer = bufferOf(unit);
  const int tail = buffer && unit->position < buffer->frames ? unit->position % (buffer->frames / 2) : 0;
  if (tail > 0) writeOut(*buffer, unit->position - tail, tail);
}

}  // namespace

void adaptDiskUGen(std::string_view name, UGenFunctions& functions) {
  if (name == "DiskIn") {
    gDiskIn = functions;
    functions = {functions.size + sizeof(Wrapper), constructDiskIn, functions.destructor};
  } else if (name == "VDiskIn") {
    gVariableDiskIn = functions;
    functions = {functions.size + sizeof(Wrapper), constructVariableDiskIn, functions.destructor};
  } else if (name == "DiskOut") {
    functions = {sizeof(DiskOut), constructDiskOut, destroyDiskOut};
  }
}

void redirectDiskAccess(const void* inside) {
  if (rebindImports(inside, {{"sf_readf_float", readFrames}, {"sf_seek", rewind}}) != 2) {
    throw Failure(code::kLoadFailed,
                  "The DiskIO plugin is not built like Debian's 3.13. Install supercollider-server 3.13.");
  }
}

}  // namespace nodesc
