import * as library from 'node-scsynth/synthdef';
import t from 'tap';
import { both, probe, toOurs, toSclang } from './both-ways.js';
import { proveUGens } from './every-ugen.js';

const list = (signals) => signals(3);
const rows = (signals) => {
  const all = signals(6);
  const table = [all.slice(0, 2), all.slice(2, 4), all.slice(4)];
  return both(`\`${toSclang(table)}`, () => toOurs(table));
};

const values = {
  ...Object.fromEntries(['list', 'array', 'inArray', 'weights', 'values', 'inputs'].map((name) => [name, list])),
  envelope: both(
    "Env([1, 2, 3], [4, 5], [6, 'sin'], 1, 0, 7)",
    () => new library.Env([1, 2, 3], [4, 5], [6, 'sin'], 1, 0, 7),
  ),
  specificationsArrayRef: rows,
  label: 'label',
  cmdName: '/address',
  levelComp: false,
  'NumChannels.input': (signals) => signals(7),
  'NumChannels.mixdown': false,
  'SelectXFocus.wrap': true,
  'Dunique.protected': false,
  'InRect.rect': both('Rect(1, 2, 30, 40)', () => ({ left: 1, top: 2, right: 31, bottom: 42 })),
  'InBus.bus': both('Bus(\\audio, 20, 3)', () => ({ index: 20, channels: 3, rate: 'audio' })),
  'InBus.clip': 'wrap',
  'Onsets.odftype': 'wphase',
  'VarLag.warp': 'sine',
  'EnvGate.curve': 'welch',
  'MultiTap.timesArray': list,
  'MultiTap.levelsArray': list,
  'PingPong.rotate': 2,
  'BelaScopeOut.offset': 2,
  'XIn.n': 2,
  'XInFeedback.n': 2,
  'T2K.in': probe('ar', 99),
  // sclang throws on an audio-rate time.
  'VarLag.time': probe('kr', 99),
  // Between signals sclang finds the positions with an equal-power fade, which misplaces them.
  'SplayAz.spread': 0.7,
  'SplayAz.center': 0.2,
  bufsize: 16,
  frombin: 2,
  tobin: 5,
  magsphases: (signals) => signals(18),
};

const absent = {
  InfoUGenBase: 'abstract',
  BufInfoUGenBase: 'abstract',
  ListDUGen: 'abstract',
  Control: 'made by declaring controls, and compared in controls.test.js',
  AudioControl: 'likewise',
  TrigControl: 'likewise',
  LagControl: 'likewise',
  UnaryOpUGen: 'made by the operators, and compared in operators.test.js',
  BinaryOpUGen: 'likewise',
  MaxLocalBufs: 'made by LocalBuf',
  OutputProxy: 'a channel of a Signal',
  'OffsetOut.kr': 'sclang throws',
};

const exceptions = [
  [/^DecodeB2\.\w+ (?!without)/, 'sclang ignores the orientation and always passes 0.5'],
  [/^BeatTrack.kr array for chain/, 'each channel of audio gets an FFT buffer of its own; in sclang they share one'],
  [/^CompanderD.ar (without|other rate for) in/, 'the control signal is converted to audio rate too'],
  [/^DemandEnvGen.ar without (gate|reset)/, 'a constant is made audio rate by DC rather than K2A'],
  [/^D?[pP]oll.\w+ without label/, 'the label names the UGen, where sclang says OutputProxy'],
  [/^Dunique.new array for maxBufferSize/, 'sclang throws'],
  [/^InBus.\w+ without bus/, 'sclang allocates a bus'],
  [/^InBus.ar array for offset/, 'sclang nests the offsets, and reads nine channels for three'],
  [/^LinLin.ar without in/, 'a product with 0 is folded away'],
  [/^(Peak|RunningMax|RunningMin).kr without in/, 'a constant input is harmless at control rate, and is let through'],
  [/^SendPeakRMS.ar array for/, 'sclang writes a damaged file; here the arguments expand'],
];

/** These exist only in the engine that is built for Bela. */
const uninstalled = [
  'AnalogIn',
  'AnalogOut',
  'BelaScopeOut',
  'DigitalIO',
  'DigitalIn',
  'DigitalOut',
  'MultiplexAnalogIn',
];

t.test('every UGen of the core library', async (t) => {
  const types = await proveUGens(t, {
    library,
    includes: (type) => !type.plugin,
    values,
    absent,
    exceptions,
    uninstalled,
  });
  t.equal(types.filter((type) => type.ancestors.includes('UGen')).length, 419, 'the core library of 3.13 was seen');
});
