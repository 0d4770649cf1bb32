// What the core UGens need of their inputs. test/hazards/ugen-sweep.js finds what is missing here.
#include "engine/guards/conditions.h"
#include "engine/guards/rule_table.h"

namespace nodesc {
namespace {

using namespace conditions;
using namespace rules;

constexpr Rule bus(int otherInputs) { return {Kind::kBus, 0, "bus", static_cast<float>(otherInputs)}; }

constexpr Rule seconds(uint8_t input, const char* name, float least = 0) {
  return atStart(input, name, least, kHuge, fitsDelayLine,
                 least > 0 ? "above 0, and below 2^28 samples" : "at least 0, and below 2^28 samples");
}

template <int kOthers>
constexpr Rule count(uint8_t input, const char* name, float least = 0) {
  return atStart(input, name, least, kHuge, countsInputs<kOthers>, "the number of inputs that it counts");
}

constexpr Rule frameSize(uint8_t input, Rule::Condition holds = isFrameSize) {
  return atStart(input, "framesize", -kHuge, kHuge, holds, "a power of two from the block size to 131072");
}

constexpr Rule windowSize(uint8_t input) {
  return atStart(input, "winsize", -kHuge, kHuge, isWindowSize, "0, or a power of two of at least the block size");
}

constexpr Rule mostGrains(uint8_t input) { return atStart(input, "maxGrains", 1, 1e7f); }

// The trigger comes just before the frame size.
template <int kSizeInput>
constexpr Rule kernel(uint8_t input, const char* name, Kind kind = Kind::kBuffer) {
  return onTrigger(kSizeInput - 1, buffer(kind, input, name, holdsFrame<kSizeInput>, "at least framesize samples"));
}

// A grain whose buffer is missing is passed over, and the others play on.
constexpr Rule grainSound(uint8_t input, const char* name, bool (*copes)(const Unit&) = always) {
  return unless(copes, onTrigger(0, buffer(Kind::kBuffer, input, name)));
}

constexpr Rule grainEnvelope(uint8_t input) {
  return unless(always, onTrigger(0, buffer(Kind::kOptionalBuffer, input, "envbufnum")));
}

// For an input that the UGen cuts to a whole number.
constexpr float kRoundsToZero = -0.999f;
constexpr const char* kFftSize = "a power of two of samples, from the block size to 262144";
constexpr const char* kStreamable = "the UGen's channels and a multiple of two blocks of frames, and not be local";
constexpr Rule kLongChain = buffer(Kind::kChain, 0, "chain", hasSamples<1024>, "at least 1024 samples");
constexpr Rule kPulls = {Kind::kPulls, 0, ""};
// Wrapping a phase is exact up to 2^53.
constexpr Rule kPhase = number(1, "phase", -1e15f, 1e15f, nullptr, "a finite number");

}  // namespace

// clang-format off
std::vector<RuleRow> coreRules() {
  return {
      {"In InFeedback InTrig LagIn", {{bus(0)}}},
      {"Out ReplaceOut OffsetOut", {{bus(1)}}},
      {"XOut", {{bus(2)}}},

      {"LocalBuf", {{atStart(0, "numChannels", 1, 65536), atStart(0, "numChannels", 1, kHuge, hasReservedRoom, "that of a buffer which an earlier MaxLocalBufs has counted"),
                     atStart(1, "numFrames", 1, 1 << 29, fitsBuffer, "at least 1, for at most 2^29 samples")}, kNone}},
      {"MaxLocalBufs", {{atStart(0, "count", 0, 1e6f)}}},
      {"SetBuf", {{kBuffer, atStart(1, "offset", kRoundsToZero), count<3>(2, "count")}}},
      {"ClearBuf Index IndexL FoldIndex WrapIndex IndexInBetween DetectIndex DegreeToKey Shaper Osc OscN COsc Dbufrd", {{kBuffer}}},
      {"BufRd", {{kBuffer, kPhase}}},
      {"PlayBuf", {{kBuffer, number(1, "rate"), onTrigger(2, number(3, "startPos", -1e15f, 1e15f, nullptr, "a finite number"))}}},
      {"BufWr", {{buffer(Kind::kBuffer, 0, "buffer", hasRoomForInputs<3>, "a channel for each input"), kPhase}}},
      {"Dbufwr", {{kBuffer, kPhase}}},
      {"RecordBuf", {{unless(findsItsWayBack, buffer(Kind::kWrittenBuffer, 0, "buffer", matchesInputs<8>, "one channel for each input")),
                      onTrigger(6, number(1, "offset", -kHuge, kHuge, isRecordingOffset, "a frame of the buffer")),
                      number(4, "run", -INFINITY, INFINITY, staysInRecording, "positive while the offset is past the buffer's end")}}},
      {"ScopeOut", {{buffer(Kind::kWrittenBuffer, 0, "buffer", suitsScope, "one channel for each input, and two blocks of frames")}}},
      {"DiskIn", {{buffer(Kind::kBuffer, 0, "buffer", suitsDiskIn, kStreamable)}}},
      {"VDiskIn", {{buffer(Kind::kWrittenBuffer, 0, "buffer", suitsDiskIn, kStreamable), number(1, "rate")}}},
      {"DiskOut", {{buffer(Kind::kBuffer, 0, "buffer", suitsDiskOut, kStreamable)}}},

      {"DelayN DelayL DelayC CombN CombL CombC AllpassN AllpassL AllpassC", {{seconds(1, "maxdelaytime")}}},
      {"BufDelayN BufDelayL BufDelayC BufCombN BufCombL BufCombC BufAllpassN BufAllpassL BufAllpassC", {{buffer(Kind::kDelayLine, 0, "buffer")}}},
      {"DelTapWr", {{buffer(Kind::kWrittenBuffer, 0, "buffer", suitsTap, "one channel and at least 32 frames")}}},
      {"DelTapRd", {{buffer(Kind::kBuffer, 0, "buffer", isMono, "one channel"), number(2, "delTime", -kHuge, kHuge, fitsTapBuffer, "no longer than the buffer")}}},
      {"Pluck", {{seconds(2, "maxdelaytime")}}},
      {"PitchShift", {{atStart(1, "windowSize", -INFINITY, kHuge, fitsDelayLine, "below 2^28 samples")}}},
      {"Limiter Normalizer", {{seconds(2, "dur", 1e-30f)}}},
      {"RunningSum", {{atStart(1, "numsamp", 1, 1 << 28)}}},
      {"Median", {{atStart(0, "length", 1)}}},
      {"Pitch", {{atStart(2, "minFreq", 0.01f), atStart(3, "maxFreq", 0.01f), atStart(4, "execFreq", -INFINITY, INFINITY)}}},
      {"GVerb", {{atStart(9, "maxroomsize", 1, 1e5f), atStart(5, "spread", -230, 160),
                  atStart(1, "roomsize", 0.1f, 1e5f, fitsLargestRoom, "from 0.1 to maxroomsize")}}},

      {"TGrains", {{grainSound(1, "buffer")}}},
      {"GrainBuf", {{grainSound(2, "sndbuf", hasClearedGrains), grainEnvelope(7), mostGrains(8)}}},
      {"GrainFM", {{grainEnvelope(6), mostGrains(7)}}},
      {"GrainIn GrainSin", {{grainEnvelope(4), mostGrains(5)}}},
      {"Warp1", {{kBuffer, buffer(Kind::kOptionalBuffer, 4, "envbufnum")}}},

      {"FFT", {{buffer(Kind::kHeldBuffer, 0, "buffer", suitsFft, kFftSize), windowSize(5)}, kNone}},
      {"FFTTrigger", {{buffer(Kind::kHeldBuffer, 0, "buffer")}, kNone}},
      {"IFFT", {{buffer(Kind::kHeldChain, 0, "chain", suitsFft, kFftSize), windowSize(2)}}},
      {"PV_BinScramble PV_BinShift PV_BrickWall PV_ConformalMap PV_Conj PV_Diffuser PV_LocalMax PV_MagAbove PV_MagBelow "
       "PV_MagClip PV_MagFreeze PV_MagNoise PV_MagShift PV_MagSmear PV_MagSquared PV_PhaseShift PV_PhaseShift270 "
       "PV_PhaseShift90 PV_RandComb PV_RectComb", {{kChain}, kNone}},
      {"PV_Add PV_BinWipe PV_Copy PV_CopyPhase PV_Div PV_MagDiv PV_MagMul PV_Max PV_Min PV_Mul PV_RandWipe PV_RectComb2",
       {{kChain, kSecondChain}, kNone}},
      {"PackFFT", {{buffer(Kind::kChain, 0, "chain", holdsFirstBin, "at least 4 samples, and the bin frombin"), atStart(2, "frombin", kRoundsToZero),
                    atStart(3, "tobin", kRoundsToZero, kHuge, endsWithinBins, "the last bin that has inputs"), count<6>(5, "count")}, kNone}},
      {"SpecCentroid SpecFlatness SpecPcile", {{kChain}}},
      {"Unpack1FFT", {{kChain, atStart(2, "binindex", kRoundsToZero, SC_FFT_ABSOLUTE_MAXSIZE)}}},
      {"PV_HainsworthFoote PV_JensenAndersen", {{kAwaitedChain}}},
      {"Onsets", {{kChain, atStart(2, "odftype", kRoundsToZero, 6.999f), atStart(6, "medianspan", 1, 1e4f)}}},
      {"BeatTrack Loudness", {{kLongChain}}},
      {"MFCC", {{kLongChain, atStart(1, "numcoeff", -kHuge, kHuge, countsOutputs, "the number of its outputs")}}},
      {"KeyTrack", {{buffer(Kind::kChain, 0, "chain", hasSamples<2048>, "at least 2048 samples")}}},
      {"BeatTrack2", {{atStart(1, "numfeatures", 1, 256), atStart(2, "windowsize", 0, 1000), atStart(3, "phaseaccuracy", 1e-4f, 1),
                       number(0, "busindex", 0, kHuge, leavesRoomForFeatures, "the first of numfeatures control buses")}}},
      {"Convolution", {{frameSize(2)}}},
      {"Convolution2", {{onTrigger(2, buffer(Kind::kBuffer, 1, "kernel")), frameSize(3, isFrameSizeOrZero)}}},
      {"Convolution2L", {{kernel<3>(1, "kernel"), frameSize(3)}}},
      {"StereoConvolution2L", {{kernel<4>(1, "kernelL"), kernel<4>(2, "kernelR"), frameSize(4)}}},
      {"Convolution3", {{kernel<3>(1, "kernel", Kind::kWrittenBuffer),
                         atStart(3, "framesize", -kHuge, kHuge, holdsBlock, "at least the block size")}}},
      {"PartConv", {{buffer(Kind::kHeldBuffer, 2, "irbufnum", holdsPartitions, "a multiple of fftsize samples, and not be local"),
                     atStart(1, "fftsize", 0, kHuge, isPartitionSize, "a power of two from four blocks to 262144")}}},

      {"Dseq Dser Drand Dxrand Dshuf Dswitch1 Dseries Dgeom Dwhite Diwhite Dbrown Dibrown Dstutter Ddup Dconst Dreset", {{kPulls}}},
      {"Dswitch", {{kPulls, atStart(0, "index", -kHuge, kHuge, missesOwnOutput, "that of an item of its list")}}},
      {"Dwrand", {{kPulls, count<3>(1, "number of weights", 1)}}},
      {"Dpoll", {{kPulls, count<4>(3, "length of the label")}}},
      {"Poll", {{count<4>(3, "length of the label")}}},
      {"SendReply", {{count<3>(2, "length of the address")}}},
      {"SendPeakRMS", {{atStart(0, "replyRate", 1e-4f, kHuge, isBelowSampleRate, "above 0, and at most the sample rate"),
                        atStart(3, "number of channels", 0, kHuge, countsChannelsAndLetters, "the number of inputs that it counts")}}},
      {"IEnvGen", {{atStart(3, "number of stages", 1, kHuge, countsStages, "the number of stages that follow")}}},
  };
}
// clang-format on

}  // namespace nodesc
