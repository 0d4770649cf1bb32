// A gate that closes before its synth's first block must not leave a note that never ends.
import { render, Score } from 'node-scsynth';
import { connect, serve } from 'node-scsynth/net';
import { K2A, Out, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, soundingFrames } from '../support/engine.js';
import { held } from '../support/instruments.js';
import { until } from '../support/waiting.js';

const showGate = synthDef('showGate', { gate: 1 }, ({ gate }) => {
  Out.ar(0, K2A.ar(gate));
});

function inBundle(server, delay, make) {
  let made;
  server.at(server.now + delay, () => (made = make()));
  return made;
}

const released = (synth) => (synth.release(), synth);

/** Each gives a synth that it has released. */
const WAYS = {
  'at once': (server) => released(server.synth(held)),
  'by set': (server) => {
    const synth = server.synth('held');
    synth.set({ gate: false });
    return synth;
  },
  'with a time': (server) => {
    const synth = server.synth(held);
    synth.release(0.01);
    return synth;
  },
  'before its bundle': (server) => released(inBundle(server, 0.03, () => server.synth(held))),
  'in its bundle': (server) => inBundle(server, 0.03, () => released(server.synth(held))),
  'in its late bundle': (server) => inBundle(server, -1, () => released(server.synth(held))),
  'in a second late bundle': (server) => {
    const synth = inBundle(server, -1, () => server.synth(held));
    return inBundle(server, -0.5, () => released(synth));
  },
  'by the group around its group': (server) => {
    const outer = server.group();
    const synth = server.synth(held, {}, { target: server.group({ target: outer }) });
    outer.release();
    return synth;
  },
};

async function guestOf(t) {
  const { port } = await serve(await bootFor(t, { driver: 'null', defs: [held] }), { port: 0, protocol: 'tcp' });
  const guest = await connect({ port, protocol: 'tcp' });
  t.teardown(() => guest.quit());
  return guest;
}

const SERVERS = {
  offline: (t) => bootFor(t, { defs: [held] }),
  live: (t) => bootFor(t, { driver: 'null', defs: [held] }),
  'over a connection': guestOf,
};

for (const [kind, start] of Object.entries(SERVERS)) {
  t.test(`${kind}: a synth ends however early it is released`, async (t) => {
    const server = await start(t);
    const synths = Object.entries(WAYS).map(([way, make]) => ({ way, synth: make(server) }));
    const stuck = () => synths.filter(({ synth }) => synth.state !== 'ended').map(({ way }) => way);
    if (kind === 'offline') await server.advance(0.5);
    else await until(() => stuck().length === 0).catch(() => {});
    t.same(stuck(), []);
    await server.quit();
  });
}

t.test('a score that is built ends its notes as the engine would', async (t) => {
  const build = async (server) => {
    await server.load(held);
    for (const make of Object.values(WAYS)) make(server);
  };
  const direct = await render({ duration: 0.4 }, build);
  const recorded = await render({}, await Score.build({ duration: 0.4 }, build));
  t.ok(direct.channels[0][100] > 1, 'the notes sound');
  t.equal(direct.channels[0].at(-1), 0);
  t.same(recorded.channels[0], direct.channels[0]);
});

t.test('the gate is open for one block, with the value that it had', async (t) => {
  const server = await bootFor(t, { defs: [showGate] });
  const synth = server.synth(showGate, { gate: 0.5 });
  synth.release();
  t.equal(await synth.get('gate'), 0);
  t.match((await server.tree({ controls: true })).children[0].children[0].controls, { gate: 0 });
  const [samples] = (await server.advance(0.01)).channels;
  t.equal(samples[0], 0.5);
  t.equal(soundingFrames(samples).length, 2 * server.info.blockSize, 'K2A takes a block to fall');
});

t.test('a gate that is opened again stays open, and a paused synth keeps its release', async (t) => {
  const server = await bootFor(t, { defs: [held] });
  const [reopened, paused] = [released(server.synth(held)), server.synth(held)];
  reopened.set({ gate: 1 });
  paused.pause();
  paused.release();
  await server.advance(0.2);
  paused.resume();
  await server.advance(0.2);
  t.same([reopened.state, paused.state], ['running', 'ended']);
});

t.test('over a connection, a later opening and a later synth are not overtaken', async (t) => {
  const server = await guestOf(t);
  const group = server.group();
  const [reopened, first] = [released(server.synth(held)), server.synth(held, {}, { target: group })];
  reopened.set({ gate: 1 });
  group.release();
  const later = server.synth(held, {}, { target: group });
  await first.ended;
  t.same([await reopened.get('gate'), await later.get('gate')], [1, 1]);
  await server.quit();
});

t.test('a raw message closes the gate at once, as in scsynth', async (t) => {
  const server = await bootFor(t, { defs: [showGate] });
  server.send(['/n_set', server.synth(showGate).id, 'gate', 0]);
  t.same(soundingFrames((await server.advance(0.01)).channels[0]), []);
});
