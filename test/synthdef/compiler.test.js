import * as fc from 'fast-check';
import * as library from 'node-scsynth/synthdef';
import t from 'tap';
import { maxDifference, peak } from '../support/engine.js';
import { renderWithScsynth } from '../support/nrt.js';
import { compileInSclang } from '../support/sclang.js';
import { excess, wireBuffers } from './graphs.js';

const {
  decodeSynthDefs,
  DC,
  FFT,
  IFFT,
  In,
  Line,
  LocalBuf,
  LPF,
  Mix,
  Out,
  Pan2,
  ReplaceOut,
  Saw,
  Signal,
  SinOsc,
  synthDef,
} = library;
const names = (def) => def.graph.ugens.map(({ name }) => name);

/** Each step makes a value from earlier ones: in sclang's spelling, and here. */
const STEPS = [
  [(a, b) => `${a} + ${b}`, (a, b) => a.add(b)],
  [(a, b) => `${b} + ${a}`, (a, b) => b.add(a)],
  [(a, b, c) => `${a} + ${b} + ${c}`, (a, b, c) => a.add(b).add(c)],
  [(a, b) => `${a} - ${b}`, (a, b) => a.sub(b)],
  [(a, b) => `${a} * ${b}`, (a, b) => a.mul(b)],
  [(a, b, c) => `${c} + (${a} * ${b})`, (a, b, c) => c.add(a.mul(b))],
  [(a) => `${a}.neg`, (a) => a.neg()],
  [(a) => `${a}.distort`, (a) => a.distort()],
  [(a) => `${a} * 0.5 + 0.25`, (a) => a.mul(0.5).add(0.25)],
  [(a, b, c) => `${a}.madd(${b}, ${c})`, (a, b, c) => a.mulAdd(b, c)],
  [(a, b, c) => `Mix([${a}, ${b}, ${c}, ${a}, 0.1])`, (a, b, c) => Mix.new([a, b, c, a, 0.1])],
  [(a) => `SinOsc.ar(${a} * 9 + 300)`, (a) => SinOsc.ar(a.mul(9).add(300))],
  [(a) => `SinOsc.kr(7, ${a})`, (a) => SinOsc.kr(7, a)],
  [(a, b) => `Pan2.ar(Saw.ar(200), ${a}.distort, ${b}).sum`, (a, b) => Pan2.ar(Saw.ar(200), a.distort(), b).sum()],
];
const SOURCES = ['SinOsc.ar(310)', 'Saw.ar(120)', 'SinOsc.kr(5, 1)', 'ControlDur.ir'];

function program(steps, name) {
  const operands = (picks, count) => picks.map((pick) => count - 1 - (pick % Math.min(count, 5)));
  const lines = steps.map(([step, ...picks], i) =>
    STEPS[step][0](...operands(picks, SOURCES.length + i).map((index) => `v${index}`)),
  );
  const values = [...SOURCES, ...lines];
  return {
    sclang: `SynthDef(\\${name}, { ${values.map((text, i) => `var v${i} = ${text};`).join(' ')} Out.ar(0, (v0 + v${values.length - 1}).distort) })`,
    ours: synthDef(name, () => {
      const made = [SinOsc.ar(310), Saw.ar(120), SinOsc.kr(5, 1), library.ControlDur.ir()];
      for (const [step, ...picks] of steps)
        made.push(STEPS[step][1](...operands(picks, made.length).map((index) => made[index])));
      Out.ar(0, made[0].add(made.at(-1)).distort());
    }),
  };
}

t.test('random graphs sound as in sclang, and cost no more', async (t) => {
  const step = fc.tuple(fc.nat(STEPS.length - 1), fc.nat(99), fc.nat(99), fc.nat(99));
  const samples = await fc.sample(fc.array(step, { minLength: 2, maxLength: 24, size: 'max' }), {
    seed: 1,
    numRuns: 400,
    unbiased: true,
  });
  // sclang miscompiles a negation that is subtracted from itself.
  const programs = samples
    .map((steps, i) => program(steps, `p${i}`))
    .filter(({ sclang }) => !/(v\d+) - \1;/.test(sclang));
  const compiled = await compileInSclang(programs.map(({ sclang }) => sclang));
  const pairs = programs.map((item, i) => ({ ...item, theirs: decodeSynthDefs(compiled[i])[0] }));
  t.ok(pairs.length > samples.length / 2);
  t.same(
    pairs
      .filter(({ ours, theirs }) => excess(ours, theirs))
      .map(({ sclang, ours, theirs }) => `${excess(ours, theirs)}: ${sclang}`),
    [],
  );
  const total = (side) => pairs.reduce((sum, pair) => sum + pair[side].graph.ugens.length, 0);
  t.comment(`${total('ours')} UGens here, ${total('theirs')} in sclang`);

  const FRAMES = 256;
  const score = pairs.map(({ ours }, i) => [
    (i * FRAMES + 0.5) / 48000,
    ['/g_freeAll', 0],
    ['/s_new', ours.name, -1, 0, 0],
  ]);
  const render = (side) =>
    renderWithScsynth(score, {
      defs: pairs.map((pair) => pair[side]),
      outputs: 1,
      duration: (pairs.length * FRAMES) / 48000,
    });
  const [ours, theirs] = (await Promise.all([render('ours'), render('theirs')])).map(({ channels }) => channels[0]);
  const part = (samples, i) => samples.subarray(i * FRAMES, (i + 1) * FRAMES);
  t.ok(peak(ours) > 0.5);
  t.same(
    pairs.filter((_, i) => !(maxDifference(part(ours, i), part(theirs, i)) < 0.001)).map(({ sclang }) => sclang),
    [],
  );
});

t.test('folding, fusing and dropping', async (t) => {
  const compiled = (write) => synthDef('x', () => Out.kr(0, write(In.kr(1), In.kr(2), In.kr(3))));
  const made = (write) => names(compiled(write)).filter((name) => name !== 'In' && name !== 'Out');
  t.same(
    made((a, b, c) => a.mul(b).add(c)),
    ['MulAdd'],
  );
  t.same(
    made((a, b, c) => a.add(b).add(c)),
    ['Sum3'],
  );
  t.same(
    made((a, b, c) => a.add(b).add(c).add(5)),
    ['Sum4'],
  );
  t.same(
    made((a, b) => a.add(b.neg())),
    ['BinaryOpUGen'],
  );
  t.same(
    made((a) => a.mul(1).add(0).div(1)),
    [],
  );
  t.same(
    made((a) => [LPF.kr(SinOsc.kr(a).mulAdd(2, 3)), a].at(1)),
    [],
    'dead pure code',
  );
  t.same(
    made((a) => [Line.kr({ doneAction: 'freeSelf' }), a].at(1)),
    ['Line'],
    'but not what has an effect',
  );
  t.same(compiled((a) => [a.mul(Signal.from(69).midiCps().add(2)), a.add(442)]).graph.constants, [1, 2, 3, 442, 0]);
  t.same(
    made((a) => [a.neg()].map((negated) => negated.sub(negated))),
    ['UnaryOpUGen', 'BinaryOpUGen'],
  );
});

t.test('what was folded gets its rate back where the engine needs it', async (t) => {
  const def = synthDef('folded', { level: 0.25 }, ({ level }) => {
    const nothing = SinOsc.ar().mul(0);
    Out.ar(0, [
      nothing,
      nothing.add(0.5),
      nothing.add(level),
      LPF.ar(nothing.add(0.75).lag(), 9000),
      0,
      library.Lag.ar(0.125),
    ]);
    Out.ar(6, library.Limiter.ar(level, 1, 0.001));
  });
  const { channels } = await renderWithScsynth([[0, ['/s_new', 'folded', -1, 0, 0]]], {
    defs: [def],
    outputs: 7,
    duration: 0.02,
  });
  const settled = channels.map((channel) => [
    ...new Set(channel.slice(-128).map((sample) => Math.round(sample * 1000))),
  ]);
  t.same(settled, [[0], [500], [250], [750], [0], [125], [250]]);
  t.same(
    names(synthDef('x', () => Out.ar(0, SinOsc.ar(SinOsc.ar().mul(0).add(100))))),
    ['SinOsc', 'Out'],
    'and only there',
  );
});

t.test('a bank that sclang cannot fit into 64 wire buffers', async (t) => {
  const def = synthDef('bank', () => {
    Out.ar(0, DC.ar(9));
    const partials = Saw.ar(Array.from({ length: 200 }, (_, i) => 100 + i));
    ReplaceOut.ar(0, Mix.new(partials.mul(Line.ar(0.001, 0.002, 0.01))));
  });
  const [bytes] = await compileInSclang([
    'SynthDef(\\bank, { var partials; Out.ar(0, DC.ar(9)); partials = Saw.ar((100..299)); ReplaceOut.ar(0, Mix(partials * Line.ar(0.001, 0.002, 0.01))) })',
  ]);
  t.ok(wireBuffers(decodeSynthDefs(bytes)[0], true) >= 200);
  t.ok(wireBuffers(def, false) < 20, `${wireBuffers(def, false)} here`);
  const render = (defs, buffers) =>
    renderWithScsynth([[0, ['/s_new', 'bank', -1, 0, 0]]], { defs, duration: 0.02, args: ['-w', buffers] });
  const [ours, theirs, refused] = await Promise.all([render([def], 20), render([bytes], 256), render([bytes], 64)]);
  t.match(refused.output, /interconnect buffers/);
  t.ok(peak(ours.channels[0]) > 0.01);
  t.equal(maxDifference(ours.channels[0], theirs.channels[0]), 0);
});

t.test('an FFT chain with several readers is copied, even when the first buffer is a plain number', async (t) => {
  const def = synthDef('x', () => {
    const chain = FFT.new(7, Saw.ar());
    Out.ar(0, [
      IFFT.ar(library.PV_MagAbove.new(chain, 1)),
      IFFT.ar(chain),
      IFFT.ar(FFT.new(LocalBuf.new(64), Saw.ar())),
    ]);
  });
  const order = names(def).filter((name) => /FFT|PV_/.test(name));
  t.same(order, ['FFT', 'PV_Copy', 'PV_MagAbove', 'IFFT', 'IFFT', 'FFT', 'IFFT']);
  t.match(String(def), /MaxLocalBufs\.ir\(2\)/);
});

t.test('large graphs need no deep stack', async (t) => {
  const COUNT = 10000;
  const repeat = (step) => (start) => Array.from({ length: COUNT }).reduce(step, start);
  const shapes = {
    'a chain': () => Out.ar(0, repeat((signal) => LPF.ar(signal))(Saw.ar())),
    'a dead chain': () => repeat((signal) => signal.abs())(SinOsc.ar()),
    'a running sum': () => Out.ar(0, repeat((sum, _, i) => sum.add(SinOsc.ar(i)))(Saw.ar())),
    'a wide mix': () => Out.ar(0, Mix.new(SinOsc.ar(Array(COUNT).fill(440)).mul(Line.ar()))),
    'a spectral chain': () => Out.ar(0, IFFT.ar(repeat((chain) => library.PV_Conj.new(chain))(FFT.new(0, Saw.ar())))),
  };
  const sizes = Object.values(shapes).map((write) => synthDef('large', write).graph.ugens.length);
  t.same(sizes, [COUNT + 2, 0, COUNT + 2 + Math.ceil(COUNT / 3), 2 * COUNT + 3336, COUNT + 4]);
});
