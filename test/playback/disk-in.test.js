import { truncateSync } from 'node:fs';
import t from 'tap';
import { DiskIn, Out, synthDef, VDiskIn } from 'node-scsynth/synthdef';
import { bootFor, takeFailures } from '../support/engine.js';
import { constant, samplesOf, soundFolder } from './support.js';

const { write } = soundFolder(t);
const defs = [
  synthDef('plain', { buffer: 0, loop: 1 }, ({ buffer, loop }) => Out.ar(0, DiskIn.ar(2, buffer, loop))),
  synthDef('variable', { buffer: 0, loop: 1 }, ({ buffer, loop }) => Out.ar(0, VDiskIn.ar(2, buffer, 1, loop))),
];

t.test('a file that ends within its cue loops with no gap, or else plays once', async (t) => {
  const server = await bootFor(t, { defs });
  for (const [frames, startFrame] of [
    [1, 0],
    [100, 0],
    [1024, 0],
    [1500, 0],
    [2048, 0],
    [5000, 4990],
  ]) {
    const counting = samplesOf(frames, (frame) => frame + 1);
    const path = await write('short.wav', [counting, counting.map((value) => -value)]);
    for (const [def, loop] of [
      [defs[0], 1],
      [defs[1], 1],
      [defs[0], 0],
    ]) {
      const buffer = await server.buffer({ path, cue: true, frames: 2048, startFrame });
      const synth = server.synth(def, { buffer, loop });
      const [left, right] = (await server.advance(0.4)).channels;
      const expected = (frame) => (loop || frame < frames ? (frame % frames) + 1 : 0);
      const isRight = left.every((sample, i) => sample === expected(startFrame + i) && right[i] === -sample);
      t.ok(isRight, `${def.name}: ${frames} frames, loop ${loop}`);
      synth.free();
    }
  }
});

t.test('a file that can no longer be read is reported, once', async (t) => {
  const server = await bootFor(t, { defs });
  const path = await write('doomed.wav', [constant(100000, 0.5), constant(100000, 0.5)]);
  server.synth(defs[0], { buffer: await server.buffer({ path, cue: true }) });
  truncateSync(path, 0);
  t.equal((await server.advance(3)).channels[0].at(-1), 0);
  t.match(server.failures[0].message, /doomed\.wav gave out/);
  t.same(await takeFailures(server), ['INVALID_FILE']);
});
