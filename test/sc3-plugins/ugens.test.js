import * as library from 'node-scsynth/sc3-plugins';
import t from 'tap';
import { both, probe } from '../synthdef/both-ways.js';
import { proveUGens } from '../synthdef/every-ugen.js';

const nothing = both('nil', () => undefined);
const of = (count) => (signals) => signals(count);
const matrix = (columns) => (signals) => {
  const cells = signals(6 * columns);
  return Array.from({ length: 6 }, (_, row) => cells.slice(row * columns, (row + 1) * columns));
};

const values = {
  axiom: [0, 1, 2],
  rules: [[0, 1], [2], [1, 1, 0]],
  'Dfsm.rules': [[0, 1], 10, [1], 20, [0, 1], 30],
  'Dneuromodule.numChannels': 2,
  'Dneuromodule.theta': of(2),
  'Dneuromodule.x': of(2),
  'Dneuromodule.weights': of(4),
  cutfreqs: [900, 300, 600],
  ctlMatrix: matrix(3),
  modMatrix: matrix(6),
  activs: of(4),
  lossarray: of(4),
  karray: of(2),
  delaylengtharray: of(3),
  label: 'label',
  'Getenv.key': 'KEY',
  'SpectralEntropy.fftsize': 512,
  rawfilepath: '/folder',
  // sclang calls the function too early, with no argument.
  'TextVU.ana': nothing,
  // sclang leaves an unused Dwhite beside any other.
  'Dfsm.rgen': nothing,
  'AttackSlope.input': probe('ar', 99),
  'Chromagram.n': 5,
};

const absent = {
  OnsetsDS: 'withdrawn: in sclang it posts an error and builds nothing',
  'PulseDPW.new': 'only serves ar and kr',
};

const exceptions = [
  [/^D(buf)?[tT]ag.new array for/, 'sclang throws; here the arguments expand'],
  [/^Dneuromodule.kr /, 'sclang runs it at audio rate'],
  [/^(Rotate|Tilt|Tumble).ar array for/, 'sclang mixes up channels and axes'],
  [/^GaussClass.kr without in$/, 'sclang builds it with no data'],
  [/^Getenv.new without key/, 'sclang reads SHLVL'],
  [/^TextVU.\w+ without label/, 'the label names the UGen, where sclang says OutputProxy'],
  [/^(Coyote|DrumTrack|Max|Tartini).kr /, 'they read a block of audio, so a slower input is converted'],
];

/** Classes for which the collection ships no plugin. */
const uninstalled = [
  'BlitB3D',
  'CQ_Diff',
  'Clipper32',
  'FFTSubbandFlux',
  'RMAFoodChainL',
  'RegaliaMitraEQ',
  'RosslerResL',
];

t.test('every UGen of sc3-plugins', (t) =>
  proveUGens(t, { library, includes: (type) => type.plugin, values, absent, exceptions, uninstalled }),
);
