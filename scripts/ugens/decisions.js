// All that the generator is told rather than finds out.

const words = (text) => text.trim().split(/\s+/);

/** Classes that get no export, and why. Those that have no constructor at all need no entry. */
export const SKIPPED = {
  ...Object.fromEntries(words('InfoUGenBase BufInfoUGenBase ListDUGen').map((name) => [name, 'abstract'])),
  ...Object.fromEntries(
    words('Control AudioControl TrigControl LagControl').map((name) => [name, 'made by declaring controls']),
  ),
  UnaryOpUGen: 'made by the operators',
  BinaryOpUGen: 'made by the operators',
  MaxLocalBufs: 'made by LocalBuf',
  OutputProxy: 'a channel of a Signal',
  OnsetsDS: 'withdrawn: in sclang it posts an error and builds nothing',
};

/** Constructors that sclang inherits and then forbids, or that only serve the others. */
export const SKIPPED_METHODS = words('OffsetOut.kr PulseDPW.new');

/** Helpers that are not subclasses of UGen. */
export const PSEUDO_UGENS = words(`
  AudioIn BHiPass4 BLowPass4 EnvGate LinLin LinSelectX Mix MultiTap NumChannels PMOsc PingPong SelectX SelectXFocus
  Silent SoundIn TChoose TWChoose XIn XInFeedback Greyhole JPverb PulseDPW`);

/** Classes that do more than pass their arguments on. They get a signature here, and their body in lib/. */
export const COMPOSED = [
  ...PSEUDO_UGENS,
  ...words(`
  BeatTrack BelaScopeOut Changed CompanderD DemandEnvGen Dpoll Dunique Dwrand DynKlang DynKlank EnvGen HilbertFIR IEnvGen
  InBus InRect Klang Klank LinXFade2 LocalBuf LocalIn MulAdd Onsets PackFFT Poll SendPeakRMS SendReply Splay SplayAz Sum3
  Sum4 Tap UnpackFFT VarLag
  DbufTag Dfsm Dneuromodule Dtag FFTSpread FFTSubbandFlatness FFTSubbandFlux FFTSubbandPower FM7 Getenv LPCSynth LPCVals
  ListTrig ListTrig2 MatchingP MatchingPResynth NTube NearestN PanX2D Rotate SOMAreaWr SOMRd SensoryDissonance SoftClipAmp
  SpectralEntropy StkGlobals TextVU Tilt Tumble`),
];

/** Arguments with no default in sclang that may still be left out. */
export const OPTIONAL = words(`
  Poll.label Dpoll.label VarLag.start PackFFT.tobin UnpackFFT.tobin InBus.numChannels InBus.clip EnvGate.gate EnvGate.fadeTime
  Dfsm.rgen FFTSpread.centroid FM7.ctlMatrix FM7.modMatrix LADSPA.args ListTrig.numframes ListTrig2.numframes
  SensoryDissonance.norm StkInst.args TextVU.label TextVU.ana`);

/** The types of arguments that are not inputs. All are declared in lib/synthdef/ugens/argument-types.ts. */
export const ARGUMENT_TYPES = {
  envelope: 'EnvelopeInput',
  specificationsArrayRef: 'Specification',
  label: 'Text',
  cmdName: 'Text',
  'Getenv.key': 'string',
  'StkGlobals.rawfilepath': 'string',
  'InRect.rect': 'Rect',
  'InBus.bus': 'BusRange',
  'InBus.clip': 'BusClipping',
  'Onsets.odftype': 'OnsetFunction',
  'VarLag.warp': 'Curve',
  'EnvGate.curve': 'Curve',
  'TextVU.ana': 'Analysis',
};

/** Mistakes in sclang's classes. */
export const INPUT_CORRECTIONS = {
  // sclang assigns 0.5 to the argument where it means to pass it.
  DecodeB2: ['w', 'x', 'y', 'orientation'],
};

/** The generated file for each of sclang's source files. */
export const FAMILIES = {
  oscillators: words('Osc FSinOsc PSinGrain Gendyn'),
  chaos: words('Chaos'),
  noise: words('Noise'),
  filters: words('Filter'),
  equalizers: words('BEQSuite MoogFF Hilbert'),
  delays: words('Delays Pluck PitchShift FreeVerb GVerb'),
  dynamics: words('Compander PhysicalModel TestUGens'),
  envelopes: words('EnvGen Line'),
  triggers: words('Trig'),
  panning: words('Pan'),
  buses: words('InOut deprecated-3.10'),
  buffers: words('BufIO DiskIO GrainUGens'),
  demand: words('Demand'),
  spectral: words('FFT FFTUnpacking'),
  analysis: words('FFT2 PartConv MachineListening'),
  info: words('InfoUGens'),
  devices: words('MacUGens BelaUGens'),
};
