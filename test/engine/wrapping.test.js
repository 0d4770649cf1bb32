// The block counter comes round after 2^32 blocks, and the ids of hidden nodes after 2^28 of them.
import { encode } from 'node-scsynth/osc';
import { DC, In, InFeedback, InTrig, K2A, Out, SinOsc, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, maxDifference, peak } from '../support/engine.js';

const BUS = 20;
const write = synthDef('write', {}, () => {
  Out.ar(0, DC.ar(0.5));
  Out.ar(BUS, DC.ar(0.5));
  Out.kr(BUS, 0.5);
});
const read = synthDef('read', {}, () =>
  Out.ar(
    1,
    In.ar(BUS)
      .add(InFeedback.ar(BUS))
      .add(K2A.ar(InTrig.kr(BUS))),
  ),
);
const loop = synthDef('loop', {}, () => Out.ar(0, InFeedback.ar(0).mul(0.5).add(SinOsc.ar(440).mul(0.25))));
const defs = [write, read, loop];

/** No packet can hold this command, so it goes straight to the engine. */
async function age(server, blocks, hiddenIds = 0) {
  await server.sync();
  const entry = Buffer.concat([Buffer.alloc(8), encode(['/age', blocks, hiddenIds])]);
  entry.writeInt32BE(entry.length - 8);
  server.session.transport.write(entry);
  await server.sync();
}

const play = async (server, blocks) => (await server.advance((blocks * 64) / server.info.sampleRate)).channels;

t.test('a bus that was last written 2^32 blocks ago stays silent', async (t) => {
  const server = await bootFor(t, { defs });
  const writer = server.synth(write);
  server.synth(read, {}, { addAction: 'tail' });
  t.same(
    (await play(server, 4)).map((channel) => channel.at(-1)),
    [0.5, 1.5],
    'all are heard while they are written',
  );
  writer.free();
  await play(server, 4);
  await age(server, 2 ** 30 - 24);
  for (let quarter = 1; quarter <= 4; quarter++) {
    t.same((await play(server, 32)).map(peak), [0, 0], `around block ${quarter} * 2^30`);
    await age(server, 2 ** 30 - 32);
  }
});

t.test('a sound goes on unchanged as the counter wraps', async (t) => {
  const render = async (...steps) => {
    const server = await bootFor(t, { defs });
    for (const blocks of steps) await age(server, blocks);
    server.synth(loop);
    const blocks = [];
    while (blocks.length < 16) blocks.push(...(await play(server, 1)).slice(0, 1));
    return blocks.flatMap((block) => [...block]);
  };
  const young = await render();
  t.ok(peak(young) > 0.1);
  t.equal(maxDifference(await render(2 ** 31 - 8), young), 0, 'at its sign');
  t.equal(maxDifference(await render(2 ** 31 - 4, 2 ** 31 - 4), young), 0, 'at zero');
});

t.test('hidden ids pass over those of nodes that still live', async (t) => {
  const server = await bootFor(t, { defs });
  const ids = async () => (await server.tree()).children[0].children.map(({ id }) => id);
  const hidden = ['/s_new', 'loop', -1, 1, 1];
  const replace = ['/s_new', 'loop', 7, 4, 7];
  server.send({ packets: Array(4).fill(hidden) });
  const drones = await ids();
  for (const packets of [
    Array(4).fill(hidden),
    Array(4).fill(['/g_new', -1, 1, 1]),
    [5, 6, 8, 9].flatMap((id) => [
      ['/s_new', 'loop', id, 1, 1],
      ['/s_noid', id],
    ]),
    [['/s_new', 'loop', 7, 1, 1], ...Array(3).fill(hidden), ...Array(3).fill(replace)],
  ]) {
    const before = await ids();
    // Back to three ids before the first drone's.
    const last = Math.min(...before);
    await age(server, 0, 2 ** 28 - 3 - (drones[0] - last) / 8);
    server.send({ packets });
    const after = await ids();
    t.same([new Set(after).size, after.slice(0, before.length)], [before.length + 4, before], packets.at(-1)[0]);
    server.send(['/n_free', ...after.filter((id) => id > drones[0] || id === -(2 ** 31))]);
  }
});
