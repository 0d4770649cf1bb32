import { wavetable } from 'node-scsynth/patterns';
import { Env, Osc, Out, Shaper, SinOsc, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, maxDifference } from '../support/engine.js';

const cycle = (length, of) => Array.from({ length }, (_, i) => of(i / length));
const sine = (phase) => Math.sin(2 * Math.PI * phase);

/** One cycle of 375 Hz. */
async function play(t, data, graph = (table) => Osc.ar(table, 375)) {
  const def = synthDef('table', { table: 0 }, ({ table }) => Out.ar(0, graph(table)));
  const server = await bootFor(t, { defs: [def] });
  server.synth(def, { table: await server.buffer({ data }) });
  return (await server.advance(128 / 48000)).channels[0];
}

/** How far it is from the nearer of two starts, since an oscillator may have taken a step as it was made. */
const distance = (samples, of) =>
  Math.min(
    ...[0, 1].map((shift) =>
      maxDifference(
        samples,
        cycle(128, (phase) => of((phase + shift / 128) % 1)),
      ),
    ),
  );

t.test("a table is what the engine's own generator makes", async (t) => {
  const server = await bootFor(t);
  const buffer = await server.buffer({ frames: 1024 });
  await server.request(['/b_gen', buffer.id, 'sine1', 6, 1]);
  const { ranges } = await server.request(['/b_getn', buffer.id, 0, 1024]);
  t.ok(maxDifference(wavetable(cycle(512, sine)), ranges[0].values) < 1e-6);
});

t.test('a cycle of any length plays, without the harmonics that do not fit', async (t) => {
  const wave = (phase) => sine(phase) + 0.5 * sine(7 * phase);
  t.equal(wavetable(cycle(600, wave)).length, 2048);
  t.ok(distance(await play(t, wavetable(cycle(600, wave))), wave) < 0.002);
  const bright = cycle(3000, (phase) => wave(phase) + sine(700 * phase));
  t.ok(distance(await play(t, wavetable(bright, { size: 512 })), wave) < 0.002);
});

t.test('an envelope is one cycle, or a curve for Shaper', async (t) => {
  const ramps = (phase) => (phase < 0.25 ? 4 * phase : (1 - phase) / 0.75);
  t.ok(distance(await play(t, wavetable(new Env([0, 1, 0], [1, 3]))), ramps) < 1e-4);
  const shaped = (table) => Shaper.ar(table, SinOsc.ar(375));
  for (const source of [new Env([1, 0, 0.5], [1, 1]), [1, 0, 0.5]]) {
    const samples = await play(t, wavetable(source, { wrap: false, size: 64 }), shaped);
    t.ok(distance(samples, (phase) => Math.max(-sine(phase), sine(phase) / 2)) < 1e-3);
  }
});

t.test('mistakes are named', async (t) => {
  t.throws(() => wavetable([0, 1], { size: 600 }), /power of two/);
  t.throws(() => wavetable([0, NaN]), /finite numbers/);
  t.throws(() => wavetable([[0, 1]]), /an Env/);
});
