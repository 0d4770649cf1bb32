// From the source of 3.13's plugins. test/engine/threads-ugens.test.js holds each row to what the UGens really do.
#include "engine/definitions/ugen_traits.h"

#include <algorithm>
#include <map>

namespace nodesc {
namespace {

using T = UGenTraits;

struct Row {
  std::string_view names;
  UGenTraits traits;
};

// clang-format off
constexpr Row kRows[] = {
    {"Control TrigControl LagControl UnaryOpUGen BinaryOpUGen MulAdd Sum3 Sum4 Select Clip Wrap Fold LinExp InRange "
     "ModDif AmpComp AmpCompA DC Lag Lag2 Lag3 LagUD Lag2UD Lag3UD VarLag Slew HPZ1 HPZ2 LPZ1 LPZ2 Delay1 Delay2 Slope "
     "OnePole Decay Decay2 Impulse Latch Gate Trig Trig1 Schmidt ToggleFF SetResetFF PulseCount PulseDivider Stepper "
     "LastValue Done XFade2 LinXFade2 Pan2 LinPan2 Sanitize", {T::kMayRest}},
    {"Line XLine", {T::kMayRest, 3}},
    {"EnvGen Linen", {T::kMayRest, 4}},

    {"AudioControl LagIn InTrig K2A A2K T2A T2K InRect Unwrap IEnvGen "
     "LFPulse LFSaw LFPar LFCub LFTri VarSaw SyncSaw FSinOsc SinOsc SinOscFB Formant Blip Saw Pulse Klang Klank "
     "CuspN CuspL FBSineN FBSineL FBSineC GbmanN GbmanL HenonN HenonL HenonC LatoocarfianN LatoocarfianL LatoocarfianC "
     "LinCongN LinCongL LinCongC LorenzL QuadN QuadL QuadC StandardN StandardL Crackle Logistic Hasher MantissaMask "
     "Ramp OneZero TwoPole TwoZero Flip Integrator LeakDC BPZ2 BRZ2 APF LPF HPF BPF BRF RLPF RHPF MidEQ Median Resonz "
     "Ringz Formlet FOS SOS Compander Limiter Normalizer Amplitude Hilbert FreqShift MoogFF BLowPass BHiPass BBandPass "
     "BBandStop BPeakEQ BAllPass BLowShelf BHiShelf RunningSum Pitch Spring FreeVerb FreeVerb2 GVerb Convolution "
     "DelayN DelayL DelayC CombN CombL CombC AllpassN AllpassL AllpassC Pluck "
     "Pan4 Balance2 Rotate2 PanB PanB2 BiPanB2 PanAz DecodeB2 "
     "TDelay ZeroCrossing Timer Sweep Phasor Peak RunningMin RunningMax PeakFollower MostChange LeastChange "
     "Demand Dseries Dgeom Dseq Dser Dswitch1 Dswitch Dstutter Ddup Dconst Dreset", {0}},
    {"Duty TDuty", {0, 2}},
    {"DetectSilence", {0, 3}},
    {"LFGauss", {0, 4}},
    {"DemandEnvGen", {0, 9}},

    {"WhiteNoise GrayNoise ClipNoise PinkNoise BrownNoise Dust Dust2 LFClipNoise LFNoise0 LFNoise1 LFNoise2 LFDNoise0 "
     "LFDNoise1 LFDNoise3 LFDClipNoise TRand TExpRand TIRand CoinGate RandSeed RandID TWindex Vibrato PitchShift Ball "
     "TBall Gendy1 Gendy2 Gendy3 Dwhite Dbrown Diwhite Dibrown Drand Dwrand Dxrand Dshuf", {T::kDrawsRandom}},
    {"SendTrig SendReply SendPeakRMS Poll Dpoll CheckBadValues FreeSelf PauseSelf FreeSelfWhenDone PauseSelfWhenDone "
     "PSinGrain", {T::kNotifies}},
    {"In InFeedback", {T::kReadsAudioBus}},
    {"Out ReplaceOut XOut OffsetOut", {T::kWritesAudioBus}},
    {"LocalIn LocalOut", {T::kUsesLocalBus}},

    {"BufSampleRate BufRateScale BufSamples BufFrames BufChannels BufDur BufRd DelTapRd Dbufrd TGrains GrainIn GrainSin "
     "GrainFM GrainBuf DegreeToKey Index IndexL FoldIndex WrapIndex IndexInBetween DetectIndex Shaper VOsc VOsc3 Osc "
     "OscN COsc Convolution2 Convolution2L StereoConvolution2L Convolution3 PartConv", {T::kReadsBuffer}},
    {"PlayBuf", {T::kReadsBuffer, 5}},
    {"Warp1", {T::kReadsBuffer | T::kDrawsRandom}},
    {"RecordBuf", {T::kWritesBuffer, 7}},
    // Even a UGen that only reads a spectrum converts it in place.
    {"BufWr Dbufwr DelTapWr BufDelayN BufDelayL BufDelayC BufCombN BufCombL BufCombC BufAllpassN BufAllpassL "
     "BufAllpassC FFT FFTTrigger IFFT PV_MagAbove PV_MagBelow PV_MagClip PV_MagSquared PV_PhaseShift PV_PhaseShift90 "
     "PV_PhaseShift270 PV_RectComb PV_BrickWall PV_LocalMax PV_Conj PV_MagSmear PV_MagShift PV_BinShift PV_MagFreeze "
     "PV_ConformalMap", {T::kWritesBuffer}},
    {"PV_MagNoise PV_BinScramble PV_Diffuser PV_RandComb", {T::kWritesBuffer | T::kDrawsRandom}},
    {"PV_MagMul PV_MagDiv PV_Copy PV_CopyPhase PV_Min PV_Max PV_Mul PV_Div PV_Add PV_RectComb2 PV_BinWipe",
     {T::kWritesBuffer | T::kWritesSecondBuffer}},
    {"PV_RandWipe", {T::kWritesBuffer | T::kWritesSecondBuffer | T::kDrawsRandom}},
};
// clang-format on

const std::map<std::string_view, UGenTraits>& table() {
  // Never destroyed: an engine may still be running while the process exits.
  static const auto* byName = [] {
    auto* made = new std::map<std::string_view, UGenTraits>;
    for (const Row& row : kRows) {
      for (size_t start = 0, end; start < row.names.size(); start = end + 1) {
        end = std::min(row.names.find(' ', start), row.names.size());
        made->emplace(row.names.substr(start, end - start), row.traits);
      }
    }
    return made;
  }();
  return *byName;
}

// rrand and exprand; and rand, rand2, linrand, bilinrand, sum3rand and coin.
bool isRandomOperator(const ParsedUnit& unit) {
  const int number = unit.specialIndex;
  if (unit.name == "BinaryOpUGen") return number == 47 || number == 48;
  return unit.name == "UnaryOpUGen" && ((number >= 37 && number <= 41) || number == 44);
}

}  // namespace

UGenTraits traitsOf(const ParsedUnit& unit) {
  if (isRandomOperator(unit)) return {T::kDrawsRandom};
  const auto found = table().find(unit.name);
  if (found == table().end()) return {};
  const UGenTraits traits = found->second;
  if (!traits.has(T::kReadsAudioBus | T::kWritesAudioBus) || unit.rate == UnitRate::kAudio) return traits;
  // Control buses hold still while helpers work, since whatever writes one is computed alone.
  return unit.name == "In" && unit.rate == UnitRate::kControl ? UGenTraits{0} : UGenTraits{};
}

}  // namespace nodesc
