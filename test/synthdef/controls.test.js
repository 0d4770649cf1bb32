import { decodeSynthDefs, K2A, NamedControl, Out, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, lastSamples } from '../support/engine.js';
import { compileInSclang } from '../support/sclang.js';

const twenty = Array.from({ length: 20 }, (_, i) => i);
const all = (controls) =>
  Out.kr(
    0,
    Object.values(controls).flatMap((control) => control.channels),
  );

t.test('controls compile to the very bytes that sclang writes', async (t) => {
  const pairs = [
    [
      'SynthDef(\\x, { |a = 1, b = #[2, 3], c = 4, d = 5, e = 6, f = 7| Out.kr(0, [a, b, c, d, e, f].flat) }, [\\kr, \\ar, \\ir, \\tr, \\kr, \\ir])',
      synthDef(
        'x',
        {
          a: 1,
          b: { default: [2, 3], rate: 'audio' },
          c: { default: 4, rate: 'scalar' },
          d: { default: 5, rate: 'trigger' },
          e: { default: 6 },
          f: { default: 7, rate: 'scalar' },
        },
        all,
      ),
    ],
    [
      'SynthDef(\\x, { |t_a = 1, i_b = 2, a_c = 3| Out.kr(0, [t_a, i_b, a_c]) })',
      synthDef('x', { t_a: 1, i_b: 2, a_c: 3 }, all),
    ],
    [
      `SynthDef(\\x, { |a = 1, b = #[${twenty}]| Out.kr(0, [a] ++ b) }, [0, [0.1, 0.2]])`,
      synthDef('x', { a: 1, b: { default: twenty, lag: [0.1, 0.2] } }, all),
    ],
    [
      'SynthDef(\\x, { |a = 1, b = #[2, 3]| Out.kr(0, [a] ++ b) }, variants: (soft: [b: [5, 6]]))',
      synthDef('x', { a: 1, b: [2, 3] }, all, { variants: { soft: { b: [5, 6] } } }),
    ],
    [
      'SynthDef(\\x, { |a = 1| Out.kr(0, [a, \\b.kr(2, 0.5), \\c.ar([3, 4]), \\d.ir(5), \\e.tr(6), \\d.ir].flat) })',
      synthDef('x', { a: 1 }, ({ a }) =>
        all([
          a,
          NamedControl.kr('b', 2, 0.5),
          NamedControl.ar('c', [3, 4]),
          NamedControl.ir('d', 5),
          NamedControl.tr('e', 6),
          NamedControl.ir('d'),
        ]),
      ),
    ],
  ];
  const compiled = await compileInSclang(pairs.map(([sclang]) => sclang));
  for (const [i, [sclang, def]] of pairs.entries()) {
    t.equal(String(def), String(decodeSynthDefs(compiled[i])[0]), sclang);
    t.equal(Buffer.compare(def.toBytes(), compiled[i]), 0);
  }
  t.same(pairs[0][1].control('b'), { name: 'b', index: 3, length: 2, defaults: [2, 3], rate: 'audio' });
  t.same(
    pairs[0][1].controls.map(({ rate }) => rate),
    ['control', 'audio', 'scalar', 'trigger', 'control', 'scalar'],
  );
  t.same(pairs[3][1].defaults, { a: 1, b: [2, 3] });
});

t.test('each kind of control behaves as its kind on the engine', async (t) => {
  const controls = {
    plain: 0.5,
    once: { default: 0.5, rate: 'scalar' },
    trigger: { default: 0, rate: 'trigger' },
    slow: { default: 0.5, lag: 10 },
    audio: { default: 0.5, rate: 'audio' },
    slowAudio: { default: 0.5, rate: 'audio', lag: 10 },
  };
  const def = synthDef(
    'kinds',
    controls,
    (signals) =>
      Out.ar(
        0,
        Object.values(signals).map((signal) => (signal.rate === 'audio' ? signal : K2A.ar(signal))),
      ),
    { variants: { quiet: { plain: 0.25 } } },
  );
  const server = await bootFor(t, { defs: [def], outputs: 6 });
  const synth = server.synth('kinds.quiet');
  t.same(await lastSamples(server), [0.25, 0.5, 0, 0.5, 0.5, 0.5]);
  synth.set({ plain: 1, once: 1, trigger: 1, slow: 1, audio: 1, slowAudio: 1 });
  t.same(
    (await lastSamples(server, 4)).map((sample) => sample.toFixed(1)),
    ['1.0', '0.5', '0.0', '0.5', '1.0', '0.5'],
  );
  t.throws(() => server.synth(def, { plian: 1 }), { code: 'UNKNOWN_CONTROL', message: /Did you mean 'plain'/ });
});

t.test('bad declarations are refused', async (t) => {
  const declare = (controls, options) => () => synthDef('x', controls, () => {}, options);
  t.throws(declare({ freq: '440' }), /the default of control 'freq', received '440'/);
  t.throws(declare({ freq: NaN }), /the default of control 'freq'/);
  t.throws(declare({ freq: [] }), /the default of control 'freq'/);
  t.throws(declare({ freq: { defualt: 1 } }), /Did you mean 'default'/);
  t.throws(declare({ freq: { default: 1, rate: 'ar' } }), /one of .*'audio'/);
  t.throws(declare({ freq: { default: 1, lag: -1 } }), /the lag of control 'freq'/);
  t.throws(declare({ t_go: { default: 1, lag: 1 } }), /trigger control 't_go' cannot have a lag/);
  t.throws(declare({ ['é'.repeat(128)]: 1 }), /longer than the 255 bytes/);
  t.throws(declare({ big: Array(40000).fill(0) }), { code: 'LIMIT_EXCEEDED' });
  t.throws(declare({ freq: 1 }, { variants: { a: { frq: 2 } } }), {
    code: 'UNKNOWN_CONTROL',
    message: /Did you mean 'freq'/,
  });
  t.throws(declare({ freq: 1 }, { variants: { a: { freq: [1, 2] } } }), /at most 1 values/);
  t.throws(declare({}, { variant: {} }), /Did you mean 'variants'/);
  t.throws(() => synthDef('x', { freq: 1 }, ({ frq }) => frq), {
    code: 'UNKNOWN_CONTROL',
    message: /'frq'. Did you mean 'freq'/,
  });
  t.throws(() => synthDef('x', { freq: 1 }, () => NamedControl.kr('freq', 2)), /already declared differently/);
  t.throws(() => synthDef('x', { freq: 1 }, () => NamedControl.ar('freq')), /already declared differently/);
});
