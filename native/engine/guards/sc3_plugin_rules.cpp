// What UGens of sc3-plugins need of their inputs, as the sweep in test/hazards shows it: first of all, those that would
// write astray.
#include "engine/guards/rule_table.h"

namespace nodesc {
namespace {

using namespace conditions;
using namespace rules;

bool holdsBins(const Unit& unit, float, const SndBuf* data) {
  const SndBuf* chain = findBuffer(unit, inputOf(unit, 0));
  return !chain || data->samples >= chain->samples / 2 - 1;
}

bool isBin(const Unit& unit, float bin, const SndBuf*) {
  const SndBuf* chain = findBuffer(unit, inputOf(unit, 0));
  return !chain || bin <= static_cast<float>(chain->samples / 2);
}

// PV_BinDelay keeps its frames in a table of 512 inside the unit.
bool fitsFrameTable(const Unit& unit, float seconds, const SndBuf*) {
  const SndBuf* chain = findBuffer(unit, inputOf(unit, 0));
  return !chain || seconds * unit.mWorld->mSampleRate < 511.0 * (chain->samples - 2) * inputOf(unit, 4);
}

bool isWithinTransform(const Unit& unit, float count, const SndBuf*) { return count <= inputOf(unit, 1); }

constexpr Rule needed(uint8_t input, const char* name) { return buffer(Kind::kBuffer, input, name); }
constexpr Rule held(uint8_t input, const char* name) { return buffer(Kind::kHeldBuffer, input, name); }
constexpr Rule binData(uint8_t input, const char* name) {
  return buffer(Kind::kBuffer, input, name, holdsBins, "a sample for each bin");
}
constexpr Rule bin(uint8_t input, const char* name) {
  return number(input, name, 0, kHuge, isBin, "a bin of the chain");
}
constexpr Rule point(uint8_t input) { return number(input, "point", -1000, 1000); }

}  // namespace

// clang-format off
std::vector<RuleRow> sc3PluginRules() {
  return {
      {"PV_Compander PV_EvenBin PV_Invert PV_MagExp PV_MagGate PV_MagLog PV_MagMulAdd PV_MagSmooth PV_OddBin "
       "PV_SpectralEnhance PV_ExtractRepeat", {{kChain}, kNone}},
      {"PV_Freeze PV_NoiseSynthF PV_NoiseSynthP PV_PartialSynthF PV_PartialSynthP PV_PitchShift", {{kAwaitedChain}, kNone}},
      {"PV_CommonMag PV_CommonMul PV_Cutoff PV_MagMinus PV_MagScale PV_MagSubtract PV_Morph PV_SoftWipe PV_XFade",
       {{kChain, kSecondChain}, kNone}},
      {"PV_MaxMagN PV_MinMagN", {{kChain, number(1, "numbins")}, kNone}},
      {"PV_BinFilter", {{kChain, bin(1, "start"), bin(2, "end")}, kNone}},
      {"PV_FreqBuffer PV_MagBuffer", {{kAwaitedChain, binData(1, "databuffer")}, kNone}},
      {"PV_Whiten", {{kChain, binData(1, "trackbufnum")}, kNone}},
      {"PV_BinDelay", {{kAwaitedChain, binData(2, "delaybuf"), binData(3, "fbbuf"), atStart(4, "hop", 1e-3f, 1),
                        atStart(1, "maxdelay", 1e-6f, 1000, fitsFrameTable, "shorter than 511 hops")}, kNone}},
      {"PV_RecordBuf", {{kAwaitedChain, needed(1, "recbuf")}, kNone}},
      {"PV_PlayBuf", {{kAwaitedChain, needed(1, "playbuf"), number(2, "rate", -1e4f, 1e4f), number(3, "offset")}, kNone}},
      {"PV_BufRd", {{kAwaitedChain, needed(1, "playbuf"), point(2)}, kNone}},
      {"PV_BinBufRd", {{kAwaitedChain, needed(1, "playbuf"), point(2), bin(3, "binStart")}, kNone}},
      {"PV_BinPlayBuf", {{kAwaitedChain, needed(1, "playbuf"), number(2, "rate", -1e4f, 1e4f), bin(5, "binStart")}, kNone}},
      {"BinData FFTComplexDev FFTCrest FFTFlux FFTFluxPos FFTMKL FFTPeak FFTPhaseDev FFTPower FFTSlope TPV BeatStatistics "
       "KeyClarity KeyMode", {{kChain}}},

      {"AtsSynth PVSynth", {{kBuffer, atStart(1, "count", 0, 1e5f)}}},
      {"AtsNoiSynth", {{kBuffer, atStart(1, "numPartials", 0, 1e5f), atStart(9, "numBands", 0, 1e5f)}}},
      {"AnalyseEvents2", {{held(1, "buffer")}}},
      {"BBlockerBuf", {{buffer(Kind::kBuffer, 0, "buffer", hasSamples<256>, "at least 256 samples")}}},
      {"Instruction SortBuf VMScan2D", {{held(0, "buffer")}}},
      {"VBAP", {{needed(1, "buffer")}}},
      {"LTI NL", {{needed(1, "bufnuma"), needed(2, "bufnumb")}}},

      {"WAmp", {{atStart(1, "winSize", 1e-4f, 1000)}}},
      {"MeanTriggered MedianTriggered", {{atStart(2, "length", 1, 1e6f)}}},
      {"WalshHadamard", {{number(1, "which", -kHuge, 64)}}},
      {"WaveletDaub", {{atStart(1, "n", 1, 1e6f), number(2, "which", -kHuge, kHuge, isWithinTransform, "at most n")}}},
      {"PermMod", {{number(1, "freq", 1)}}},
  };
}
// clang-format on

}  // namespace nodesc
