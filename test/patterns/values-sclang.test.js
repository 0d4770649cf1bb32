import { ControlSpec, Scale, Tuning } from 'node-scsynth/patterns';
import t from 'tap';
import { askSclang, assertNear } from './oracle.js';
import { valueCases } from './value-cases.js';

const MAX_VALUES = 40;
const positions = [-1, 0, 0.001, 0.1, 0.25, 0.5, 0.77, 0.999, 1, 2];
const degrees = [-15, -7, -1, 0, 1, 2, 3, 4, 5, 6, 7, 11, 23];

const specs = [
  ...ControlSpec.names.map((name) => [`\\${name}.asSpec`, ControlSpec.at(name)]),
  ...[
    [10, -10, 'lin', 0.5],
    [-2, -2000, 'exp', 0],
    [3, 1, 'amp', 0],
    [-60, 6, 'db', 0],
    [0, -40, 'db', 0],
    [2, 9, 'sin', 0],
    [2, 9, 'cos', 0],
    [0, 100, 4, 0],
    [5, -5, -3, 0],
  ].map(([minval, maxval, warp, step]) => [
    `ControlSpec(${minval}, ${maxval}, ${typeof warp === 'string' ? `'${warp}'` : warp}, ${step})`,
    new ControlSpec({ minval, maxval, warp, step }),
  ]),
];

const cases = [
  ...valueCases.map(([source, pattern]) => [
    `var stream = (${source}).asStream; Pfin(${MAX_VALUES}, stream).asStream.all ? []`,
    pattern.take(MAX_VALUES),
    source,
  ]),
  ...specs.map(([source, spec]) => [
    `var spec = ${source}, values = [${positions}].collect(spec.map(_)); [spec.default, values, values.collect(spec.unmap(_))]`,
    [spec.default, positions.map((x) => spec.map(x)), positions.map((x) => spec.unmap(spec.map(x)))],
    source,
    1e-7,
  ]),
  [
    `[${Scale.names.map((name) => `'${name}'`)}].collect { |name| Scale.at(name).semitones }`,
    Scale.names.map((name) => Scale.at(name).semitones),
    `all ${Scale.names.length} scales`,
  ],
  ...Tuning.names.map((name) => [
    `[Tuning.at('${name}').semitones, Tuning.at('${name}').octaveRatio]`,
    [Tuning.at(name).semitones, Tuning.at(name).octaveRatio],
    `tuning ${name}`,
  ]),
  [
    `[${degrees}].collect { |degree| Scale.dorian('just').degreeToFreq(degree, 220, 1) }`,
    degrees.map((degree) => Scale.at('dorian', 'just').degreeToFreq(degree, 220, 1)),
    'degreeToFreq',
  ],
];

const answers = await askSclang(cases.map(([source]) => source));
t.equal(answers.length, cases.length);
cases.forEach(([, found, name, tolerance], i) => assertNear(t, found, answers[i], name, tolerance));
