// An input that holds one value, of which a UGen reads a whole block; and the mappings at every mix of rates.
import { readFileSync } from 'node:fs';
import { render } from 'node-scsynth';
import * as u from 'node-scsynth/synthdef';
import t from 'tap';
import { tables } from '../../scripts/ugens/write-tables.js';
import { definitionBytes } from '../hazards/hand-made.js';
import { runProgram } from '../support/child.js';
import { temporaryFolder } from '../support/engine.js';
import { compileFixture } from '../support/native-fixtures.js';

async function play(source, { outputs = 1, duration = 0.05 } = {}) {
  const { channels } = await render({ duration, outputs, seed: 1, strict: true, wireBuffers: 256 }, async (server) => {
    server.synth((await server.load(source))[0]);
  });
  return channels;
}

t.test('the table is what the engine does, and both copies are up to date', async (t) => {
  for (const [url, text] of tables()) t.ok(readFileSync(url, 'utf8') === text, url.pathname.split('/').at(-1));

  const names = ['Amplitude', 'Demand', 'Latch', 'LinExp', 'Out', 'Ramp', 'SinOsc', 'T2K', 'TExpRand', 'Trig1'];
  const { stdout, stderr } = await runProgram(
    `
    import { measureRules } from './scripts/ugens/overread-rules.js';
    import { allSpecs, OverreadTrials } from './scripts/ugens/overread-trials.js';
    const trials = await OverreadTrials.start([${JSON.stringify(compileFixture('input_fence', temporaryFolder(t)))}]);
    const [specs, found] = [allSpecs(), {}];
    for (const name of ${JSON.stringify(names)}) Object.assign(found, await measureRules(trials, name, specs[name]));
    await trials.quit();
    console.log(JSON.stringify(found));`,
    { seconds: 200 },
  );
  t.equal(stderr, '');
  const table = JSON.parse(readFileSync(new URL('../../scripts/ugens/overreads.json', import.meta.url), 'utf8'));
  const listed = Object.entries(table).filter(([method]) => names.includes(method.split('.')[0]));
  t.same(JSON.parse(stdout), Object.fromEntries(listed));
  t.same([table['SinOsc.ar'], table['Latch.ar']], [undefined, [{ input: 0, audio: [1] }]]);
});

t.test('the builder gives a slow input what its audio-rate equivalent gives', async (t) => {
  const ticks = () => u.Impulse.ar(1700);
  const graphs = {
    TRand: (x) => u.TRand.ar(0, 1, x),
    'TRand with one audio bound': (x) => u.TRand.ar(u.DC.ar(-1), x, ticks()),
    Vibrato: (x) => u.Vibrato.ar(x),
    Amplitude: (x) => u.Amplitude.ar(x),
    Latch: (x) => u.Latch.ar(x, ticks()),
    Limiter: (x) => u.Limiter.ar(x),
    LinExp: (x) => u.LinExp.ar(u.LFSaw.ar(50), -1, 1, x, u.DC.ar(3)),
    MostChange: (x) => u.MostChange.ar(x, u.DC.kr(0.5)),
  };
  for (const [name, make] of Object.entries(graphs)) {
    const defOf = (convert) => u.synthDef('tried', () => u.Out.ar(0, make(convert(u.LFTri.kr(40).range(1, 2)))));
    const [[slow], [audio]] = [await play(defOf((x) => x)), await play(defOf((x) => u.K2A.ar(x)))];
    t.ok(slow.some((sample) => sample !== 0) && slow.every((sample, i) => sample === audio[i]), name);
  }
});

t.test('so does the engine, for a definition that was made elsewhere', async (t) => {
  const SLOW = [1];
  for (const [method, inputs] of [
    ['TRand.ar', [0, 1, SLOW]],
    ['Amplitude.ar', [SLOW, 0.01, 0.01]],
    ['Clip.ar', [SLOW, 0, 1]],
    ['Latch.ar', [SLOW, [0]]],
    ['LPF.ar', [SLOW, 400]],
    ['LinExp.ar', [[0], -1, 1, SLOW, [0]]],
  ]) {
    const bytesOf = (rate) =>
      definitionBytes('tried', [
        ['LFPulse.ar', [1700, 0, 0.5]],
        [`DC.${rate}`, [0.5]],
        [method, inputs],
        ['Out.ar', [0, [2]], 0],
      ]);
    const [[slow], [audio]] = [await play(bytesOf('kr')), await play(bytesOf('ar'))];
    t.ok(slow.some((sample) => sample > 0) && slow.every((sample, i) => Object.is(sample, audio[i])), method);
  }
});

const share = (x, low, high) => (x - low) / (high - low);
const logShare = (x, low, high) => Math.log(x / low) / Math.log(high / low);
const line = (part, low, high) => low + part * (high - low);
const growth = (part, low, high) => low * (high / low) ** part;
const bend = (part, curve) => (curve === 0 ? part : Math.expm1(curve * part) / Math.expm1(curve));
const unbend = (part, curve) => (curve === 0 ? part : Math.log1p(part * Math.expm1(curve)) / curve);

const RANGES = [3, 2, 6, 10, 40];
/** The name, the values of the signal and the arguments, and the plain arithmetic. */
const MAPPINGS = [
  ['linLin', RANGES, (x, a, b, c, d) => line(share(x, a, b), c, d)],
  ['linExp', RANGES, (x, a, b, c, d) => growth(share(x, a, b), c, d)],
  ['expLin', RANGES, (x, a, b, c, d) => line(logShare(x, a, b), c, d)],
  ['expExp', RANGES, (x, a, b, c, d) => growth(logShare(x, a, b), c, d)],
  ['range', [0.5, 10, 40], (x, c, d) => line(share(x, -1, 1), c, d)],
  ['expRange', [0.5, 10, 40], (x, c, d) => growth(share(x, -1, 1), c, d)],
  ...[0, -3].flatMap((curve) => [
    ['linCurve', [...RANGES, curve], (x, a, b, c, d) => line(bend(share(x, a, b), curve), c, d)],
    ['curveLin', [...RANGES, curve], (x, a, b, c, d) => line(unbend(share(x, a, b), curve), c, d)],
    ['curveRange', [0.5, 10, 40, curve], (x, c, d) => line(bend(share(x, -1, 1), curve), c, d)],
  ]),
  ['clip', [7, 2, 6], () => 6],
  ['wrap', [7, 2, 6], () => 3],
  ['fold', [7, 2, 6], () => 5],
  ['modDif', [7, 2, 6], () => 1],
  ['mulAdd', [7, 2, 6], () => 20],
  ['unipolar', [0.5, 8], () => 6],
  ['bipolar', [0.5, 8], () => 4],
];

t.test('every mapping agrees with plain arithmetic at every mix of rates', async (t) => {
  for (const [name, values, formula] of MAPPINGS) {
    const expected = formula(...values);
    const controls = { once: { default: values, rate: 'scalar' }, moving: values };
    const def = u.synthDef(name, controls, ({ once, moving }) => {
      const forms = (i) => [values[i], once.out(i), moving.out(i), u.K2A.ar(moving.out(i))];
      // The bounds of a curve are not tried as scalar controls, which keeps the graph small.
      const choices = values.map((_, i) =>
        forms(i).filter((_, form) => values.length < 6 || i % 5 === 0 || form !== 1),
      );
      const mixes = choices.reduce((all, next) => all.flatMap((mix) => next.map((form) => [...mix, form])), [[]]);
      for (const mix of mixes)
        u.Out.ar(
          0,
          u.DC.ar(expected)
            .sub(u[name](...mix))
            .squared(),
        );
    });
    const [errors] = await play(def, { duration: 0.004 });
    t.ok(
      errors.every((error) => error < 1e-4),
      `${name}(${values}): the squared errors add up to ${Math.max(...errors)}`,
    );
  }
});

t.test('a bound at audio rate is followed sample by sample, and a curve may pass through 0', async (t) => {
  const def = u.synthDef('moving', () => {
    const top = u.SinOsc.ar(3000).range(400, 800);
    const curve = u.Line.kr(-1, 1, 0.04).roundTo(0.5);
    u.Out.ar(0, [
      top,
      u.DC.kr(1).expRange(200, top),
      u.DC.kr(900).clip(0, top),
      u.DC.ar(0.5).linCurve(0, 1, 0, 1, curve),
    ]);
  });
  const [top, mapped, clipped, bent] = await play(def, { outputs: 4 });
  t.ok(top.every((bound, i) => Math.abs(mapped[i] - bound) < 0.01 && clipped[i] === bound));
  t.ok(
    bent.every((value) => value > 0.3 && value < 0.7),
    `from ${Math.min(...bent)} to ${Math.max(...bent)}`,
  );
});
