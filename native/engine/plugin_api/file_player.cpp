#include "engine/plugin_api/file_player.h"

#include <algorithm>
#include <cmath>

#include "engine/host/plugins.h"
#include "engine/jobs/disk_stream.h"
#include "engine/jobs/read_ahead.h"
#include "engine/plugin_api/plugin_context.h"

namespace nodesc {
namespace {

enum Input {
  kBuffer,
  kStatusBus,
  kWait,
  kRunning,
  kRelease,
  kFadeIn,
  kFadeOut,
  kSeeks,
  kSeekWhole,
  kSeekPart,
  kInputs
};
// The control buses that it writes.
enum Status { kPosition, kFollowersWait, kSeeksDone, kStatusBuses };

// The fade around a pause or a seek.
constexpr double kDipSeconds = 0.005;
constexpr float kNotSoon = 1e9f;
constexpr double kSecondsBetweenReports = 10;

struct FilePlayer : Unit {
  double framesPlayed, nextReport;
  // From 0 to 1: how far it is from a pause, and from the end of its release.
  double presence, releaseLeft;
  float seeksDone;
  // Frames of its first block that come before the time of its bundle.
  int offset;
  bool waiting;
};

float input(const Unit& unit, Input index) { return unit.mInBuf[index][0]; }

double framesOf(const Unit& unit, Input seconds) {
  return std::fmax(0, input(unit, seconds) * unit.mWorld->mSampleRate);
}

ReadAhead* streamOf(const Unit& unit) {
  const float number = input(unit, kBuffer);
  if (!(number >= 0 && number < static_cast<float>(unit.mWorld->mNumSndBufs))) return nullptr;
  auto* open = static_cast<DiskStream*>(unit.mWorld->mSndBufs[static_cast<int>(number)].sndfile);
  ReadAhead* stream = open ? open->readAhead() : nullptr;
  return stream && stream->file().channels() == static_cast<int>(unit.mNumOutputs) ? stream : nullptr;
}

void publish(const Unit& unit, Status status, double value) {
  const float first = input(unit, kStatusBus);
  if (first >= 0 && first + kStatusBuses <= static_cast<float>(unit.mWorld->mNumControlBusChannels))
    unit.mWorld->mControlBus[static_cast<int>(first) + status] = static_cast<float>(value);
}

// One file fading out and another fading in keep their power.
double fadeGain(double frames, double fadeFrames) {
  return frames < fadeFrames ? std::sin(M_PI_2 * frames / fadeFrames) : 1;
}

void reportLoss(FilePlayer& unit, const ReadAhead& stream) {
  if (unit.framesPlayed < unit.nextReport) return;
  unit.nextReport = unit.framesPlayed + kSecondsBetweenReports * unit.mWorld->mSampleRate;
  PluginContext::current()->replies.writeFailure(
      {}, code::kDropped,
      ShortText("Reading fell behind, so some sound of %.400s was lost. The disk is too slow, or the machine too busy.",
                stream.file().file().path().c_str()));
}

// Writes the block from frame `first` on, for as long as there is something to hear.
void play(FilePlayer& unit, ReadAhead& stream, int first, int frames, bool wanted) {
  const int64_t start = stream.position(), filled = stream.filled(), end = stream.end();
  const double fadeIn = framesOf(unit, kFadeIn), fadeOut = framesOf(unit, kFadeOut);
  const double presenceStep = (wanted ? 1 : -1) / (kDipSeconds * unit.mWorld->mSampleRate);
  const double releaseStep = input(unit, kRelease) >= 0 ? 1 / std::fmax(1, framesOf(unit, kRelease)) : 0;
  int64_t frame = start;
  for (int i = first; i < frames && frame < end; ++i, ++frame) {
    unit.presence = std::clamp(unit.presence + presenceStep, 0., 1.);
    unit.releaseLeft -= releaseStep;
    if (unit.presence == 0 || unit.releaseLeft <= 0) break;
    const auto gain =
        static_cast<float>(unit.presence * fadeGain(unit.releaseLeft, 1) * fadeGain(unit.framesPlayed++, fadeIn) *
                           fadeGain(static_cast<double>(end - frame), fadeOut));
    if (frame >= filled) continue;
    const float* samples = stream.samplesOf(frame);
    for (uint32_t channel = 0; channel < unit.mNumOutputs; ++channel)
      unit.mOutBuf[channel][i] = samples[channel] * gain;
  }
  if (frame > filled) reportLoss(unit, stream);
  stream.advance(static_cast<int>(frame - start));
}

// Gives whether it goes on after this block.
bool playBlock(FilePlayer& unit, ReadAhead& stream, int frames) {
  const bool silent = unit.framesPlayed == 0 || unit.presence == 0;
  const bool releasing = input(unit, kRelease) >= 0;
  if (silent && releasing) return false;
  if (silent && input(unit, kSeeks) != unit.seeksDone) {
    unit.seeksDone = input(unit, kSeeks);
    stream.seek(stream.file().frameAt(double{input(unit, kSeekWhole)} + input(unit, kSeekPart)));
  }

  int first = std::exchange(unit.offset, 0);
  // A file that ends with this block will not be there to count down in the next.
  if (unit.waiting && input(unit, kWait) <= static_cast<float>(frames)) {
    unit.waiting = false;
    first = std::max(first, static_cast<int>(std::fmax(0, input(unit, kWait))));
  }
  const bool wanted = input(unit, kRunning) > 0 && input(unit, kSeeks) == unit.seeksDone;
  const bool moves = !unit.waiting && !stream.seeking() && (wanted || !silent);
  const double joinFrame = std::min(static_cast<double>(stream.file().join().frame),
                                    static_cast<double>(stream.end()) - std::round(framesOf(unit, kFadeOut)));
  const double untilJoin = std::max(0., joinFrame - static_cast<double>(stream.position()));
  publish(unit, kFollowersWait, releasing ? 0 : moves ? first + untilJoin : kNotSoon);

  if (moves) play(unit, stream, first, frames, wanted);
  publish(unit, kPosition, stream.file().secondsAt(stream.position()));
  publish(unit, kSeeksDone, unit.seeksDone);
  const bool atEnd = moves && stream.position() >= stream.end() && input(unit, kSeeks) == unit.seeksDone;
  return unit.releaseLeft > 0 && !atEnd;
}

void calculate(Unit* unit, int frames) {
  stockInterface().fClearUnitOutputs(unit, frames);
  ReadAhead* stream = streamOf(*unit);
  if (unit->mDone || (stream && playBlock(*static_cast<FilePlayer*>(unit), *stream, frames))) return;
  unit->mDone = true;
  // A file that follows may have been told to start within this block.
  if (!stream || input(*unit, kRelease) >= 0) publish(*unit, kFollowersWait, 0);
}

void construct(Unit* base) {
  auto* unit = static_cast<FilePlayer*>(base);
  unit->framesPlayed = unit->nextReport = 0;
  unit->seeksDone = 0;
  unit->presence = unit->releaseLeft = 1;
  unit->offset = unit->mParent->mSampleOffset;
  unit->waiting = true;
  const bool wellFormed = unit->mNumInputs == kInputs && unit->mCalcRate == calc_FullRate;
  unit->mCalcFunc = wellFormed ? calculate : stockInterface().fClearUnitOutputs;
  stockInterface().fClearUnitOutputs(unit, 1);
}

}  // namespace

void defineFilePlayer() { defineOwnUGen("NodeScsynthFilePlayer", {sizeof(FilePlayer), construct, nullptr}); }

}  // namespace nodesc
