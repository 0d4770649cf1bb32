import { Done, Env, EnvGen, IEnvGen, In, K2A, Out, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, maxDifference } from '../support/engine.js';
import { runSclang } from '../support/sclang.js';
import { both, compileBothWays } from './both-ways.js';
import { mismatch } from './graphs.js';

const SHAPES = 'step lin linear exp exponential sin sine wel welch sqr squared cub cubed hold'.split(' ');

/** Envelopes of plain numbers: sclang's spelling, and ours. */
const PLAIN = [
  ['Env()', () => new Env()],
  ...'perc linen triangle sine adsr dadsr asr cutoff step newClear'
    .split(' ')
    .map((name) => [`Env.${name}`, () => Env[name]()]),
  ...Object.entries({ perc: 4, linen: 5, triangle: 2, sine: 2, adsr: 7, dadsr: 8, asr: 4, cutoff: 3 }).map(
    ([name, count]) => {
      const args = [0.2, 0.3, 0.5, 0.7, 1.1, 1.3, 1.7, 1.9].slice(0, count);
      return [`Env.${name}(${args})`, () => Env[name](...args)];
    },
  ),
  ...SHAPES.map((shape) => [
    `Env([0.2, 1, 0.4], [0.3, 0.6], '${shape}')`,
    () => new Env([0.2, 1, 0.4], [0.3, 0.6], shape),
  ]),
  ['Env.perc(releaseTime: 2, curve: \\sin)', () => Env.perc({ releaseTime: 2, curve: 'sin' })],
  ['Env.cutoff(1, 1, \\exp)', () => Env.cutoff(1, 1, 'exp')],
  ['Env([0, 1, 2, 3, 0], [1, 2], [3, \\wel], 3, 1)', () => new Env([0, 1, 2, 3, 0], [1, 2], [3, 'wel'], 3, 1)],
  ['Env.step([3, 1, 2], [1, 2, 3], 2, 1)', () => Env.step([3, 1, 2], [1, 2, 3], 2, 1)],
  [
    'Env.xyc([[2, 1, \\sin], [0.5, 3, -2], [3, 0]])',
    () =>
      Env.xyc([
        [2, 1, 'sin'],
        [0.5, 3, -2],
        [3, 0],
      ]),
  ],
  [
    'Env.pairs([[0, 1], [3, 2], [1, 4]], \\exp)',
    () =>
      Env.pairs(
        [
          [0, 1],
          [3, 2],
          [1, 4],
        ],
        'exp',
      ),
  ],
  ['Env([1, 2, 3], [4, 5], [6, 7], 1, 0).delay(0.4)', () => new Env([1, 2, 3], [4, 5], [6, 7], 1, 0).delay(0.4)],
  ['Env.adsr.range(3, 9)', () => Env.adsr().range(3, 9)],
  ['Env.adsr.exprange(3, 9)', () => Env.adsr().expRange(3, 9)],
  ['Env.adsr.curverange(3, 9, 2)', () => Env.adsr().curveRange(3, 9, 2)],
];

const MOVING = [
  [
    'Env.adsr(In.kr(1), 2, In.kr(3), 4, In.kr(5), In.kr(6), In.kr(7))',
    () => Env.adsr(In.kr(1), 2, In.kr(3), 4, In.kr(5), In.kr(6), In.kr(7)),
  ],
  ['Env.perc([0.1, 0.2], 1, [1, 2, 3])', () => Env.perc([0.1, 0.2], 1, [1, 2, 3])],
  [
    'Env([0, [1, 2], 0], [1, In.kr(1)], [[\\sin, 3], \\lin])',
    () => new Env([0, [1, 2], 0], [1, In.kr(1)], [['sin', 3], 'lin']),
  ],
  ['Env(In.kr(1, 3), In.kr(5, 2), In.kr(9, 2))', () => new Env(In.kr(1, 3), In.kr(5, 2), In.kr(9, 2))],
  ['Env.circle([1, 2, 3], [4, 5, 6], [\\sin, 2, 3])', () => Env.circle([1, 2, 3], [4, 5, 6], ['sin', 2, 3])],
  ['Env.adsr.circle(0.5, \\wel)', () => Env.adsr().circle(0.5, 'wel')],
];

t.test('envelopes compile as in sclang', async (t) => {
  const results = await compileBothWays([
    ...[...PLAIN, ...MOVING].map(([sclang, make]) =>
      both(`${sclang}.kr(2, 3, 4, 5, 6)`, () => make().kr('freeSelf', 3, 4, 5, 6)),
    ),
    ...[...PLAIN, MOVING[0], MOVING[1]].map(([sclang, make]) =>
      both(`IEnvGen.ar(${sclang}, 0.5)`, () => IEnvGen.ar(make(), 0.5)),
    ),
    both('Env.perc.ar(gate: [1, 2])', () => Env.perc().ar({ gate: [1, 2] })),
    both('EnvGen.kr(In.kr(0, 12))', () => EnvGen.kr(In.kr(0, 12))),
    ...Object.keys(Done)
      .filter((name) => name !== 'kr')
      .map((name) => both(`Env.perc.kr(Done.${name})`, () => Env.perc().kr(name))),
  ]);
  const fault = ({ ours, theirs }) => mismatch(ours, theirs);
  t.same(
    results.filter(fault).map((result) => `${result.sclang}: ${fault(result)}`),
    [],
    `${results.length} envelopes`,
  );
});

t.test('sampling agrees with sclang', async (t) => {
  const line = ([sclang]) =>
    `"var e = ${sclang.replaceAll('\\', '\\\\')}; [e.duration, e.releaseTime, e.at(-1), e.at(0.77), e.at(99)] ++ e.discretize(24).as(Array)".interpret.join(",").postln;`;
  const { output } = await runSclang(PLAIN.map(line).join('\n'));
  const expected = output
    .trim()
    .split('\n')
    .map((text) => text.split(',').map(Number));
  const wrong = PLAIN.filter(([, make], i) => {
    const env = make();
    const found = [env.duration, env.releaseTime, env.at(-1), env.at(0.77), env.at(99), ...env.discretize(24)];
    return !(maxDifference(found, expected[i]) < 1e-4);
  });
  t.same(
    wrong.map(([sclang]) => sclang),
    [],
  );
});

t.test('an envelope sent to an array control plays as it samples', async (t) => {
  const def = synthDef('shape', { shape: Env.newClear(4).toArray() }, ({ shape }) => Out.ar(0, EnvGen.ar(shape)));
  const server = await bootFor(t, { defs: [def] });
  const env = new Env([0, 1, 0.3, 0], [0.02, 0.03, 0.05], ['sin', -3, 'lin']);
  server.synth(def, { shape: env.toArray() });
  const { channels } = await server.advance(0.1);
  t.ok(maxDifference(channels[0], env.discretize(4800)) < 0.005);
});

t.test('bad envelopes are refused', async (t) => {
  t.throws(() => new Env([1]), /at least two levels/);
  t.throws(() => new Env([0, NaN]), /'levels' of Env, received NaN/);
  t.throws(() => new Env([0, 1], [1], 'expo'), /no shape. Did you mean 'exp'/);
  t.throws(() => new Env([0, 1], [1], []), /'curves' of Env/);
  t.throws(() => new Env([0, 1], [1], 'lin', 2), /from 0 to 1 for 'releaseNode'/);
  t.throws(() => Env.perc(0.1, undefined), /'releaseTime' of Env.perc is undefined/);
  t.throws(() => Env.perc({ attack: 1 }), /Env.perc has no option 'attack'/);
  t.throws(() => Env.step([1, 2], [1]), /2 times, one for each level/);
  t.throws(() => Env.pairs([[0, 1]]), /at least two of \[time, level\]/);
  const inside = (write) => () => synthDef('x', write);
  t.throws(
    inside(() => Env.perc(In.kr(0)).at(0)),
    /Env.at needs an envelope of plain numbers/,
  );
  t.throws(
    inside(() => K2A.ar(EnvGen.kr([0, 5, -99, -99, 1, 1, 1, 0]))),
    /an Env, or the numbers of one/,
    'five segments claimed, one there',
  );
  t.throws(
    inside(() => EnvGen.kr(1)),
    /an Env, or the numbers of one for 'envelope' of EnvGen.kr/,
  );
  t.throws(
    inside(() => EnvGen.kr(Env.perc)),
    /'envelope' of EnvGen.kr/,
  );
});
