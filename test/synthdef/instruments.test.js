import { decodeSynthDefs, defaultInstrument, Out, RandSeed, SendReply, synthDef, Impulse } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, maxDifference, peak } from '../support/engine.js';
import { renderWithScsynth } from '../support/nrt.js';
import { compileInSclang } from '../support/sclang.js';
import { excess } from './graphs.js';
import { INSTRUMENTS } from './instruments.js';

const [RATE, OUTPUTS] = [48000, 4];
const FRAMES = 150 * 64;

const ours = Object.entries(INSTRUMENTS).map(([name, [, sound]]) =>
  synthDef(name, { freq: 220, amp: 0.5, gate: 1 }, (controls) => Out.ar(0, sound(controls).mul(controls.amp))),
);
ours.push(defaultInstrument);
const theirs = (
  await compileInSclang([
    ...Object.entries(INSTRUMENTS).map(
      ([name, [sound]]) =>
        `SynthDef(\\${name}, { |freq = 220, amp = 0.5, gate = 1| Out.ar(0, { ${sound} }.value * amp) })`,
    ),
    'SynthDescLib.global[\\default].def',
  ])
).flatMap(decodeSynthDefs);
const seed = synthDef('seed', () => RandSeed.ir(1, 1234));

/** Each instrument in turn: seeded, played, and released part of the way through. */
const score = ours.flatMap(({ name }, i) => [
  [
    (i * FRAMES + 0.5) / RATE,
    ['/g_freeAll', 1],
    ['/s_new', 'seed', 2000 + i, 1, 1],
    ['/s_new', name, 3000 + i, 1, 1, 'freq', 330],
  ],
  [((i + 0.6) * FRAMES + 0.5) / RATE, ['/n_set', 3000 + i, 'gate', 0]],
]);
const duration = (ours.length * FRAMES) / RATE;
const stock = (defs) =>
  renderWithScsynth([[0, ['/g_new', 1, 0, 0]], ...score], { defs: [seed, ...defs], duration, outputs: OUTPUTS });
const [rendered, expected] = await Promise.all([stock(ours), stock(theirs)]);

const part = ({ channels }, i) => channels.map((channel) => channel.subarray(i * FRAMES, (i + 1) * FRAMES));
const distance = (a, b, i) => Math.max(...part(a, i).map((channel, c) => maxDifference(channel, part(b, i)[c])));

t.test(`${ours.length} instruments give sclang's samples`, async (t) => {
  for (const [i, def] of ours.entries()) {
    const found = {
      sounds: peak(part(rendered, i)[0]) > 0.01,
      distance: distance(rendered, expected, i),
      excess: excess(def, theirs[i]),
    };
    t.strictSame(found, { sounds: true, distance: 0, excess: undefined }, def.name);
  }
  const identical = ours.filter((def, i) => Buffer.compare(def.toBytes(), theirs[i].toBytes()) === 0);
  t.comment(`${identical.length} are the very bytes that sclang writes`);
});

t.test('and the same on the embedded engine', async (t) => {
  const server = await bootFor(t, { defs: [seed, ...ours], outputs: OUTPUTS });
  for (const [time, ...packets] of score) server.send({ time, packets });
  const embedded = await server.advance(duration);
  t.same(
    ours.filter((_, i) => !(distance(embedded, expected, i) < 1e-6)).map(({ name }) => name),
    [],
  );
});

t.test('text in a definition reaches the client whole', async (t) => {
  const def = synthDef('reply', () => SendReply.kr(Impulse.kr(0), ['/größe', '/100%s'], [[1, 2], [3]], 7));
  const server = await bootFor(t, { defs: [def] });
  const messages = [];
  server.on('message', (message) => message[2] === 7 && messages.push(message));
  const { id } = server.synth(def);
  await server.advance(0.01);
  await server.sync();
  t.same(messages, [
    ['/größe', id, 7, 1, 2],
    ['/100%s', id, 7, 3],
  ]);
});
