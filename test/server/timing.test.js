import { once } from 'node:events';
import { commands } from 'node-scsynth';
import t from 'tap';
import { bootFor, lastSamples, maxDifference, soundingFrames, takeFailures } from '../support/engine.js';
import { click, level, relay } from '../support/instruments.js';

const RATE = 48000;
const defs = [click, level, relay];
const clicks = async (server, seconds) => soundingFrames((await server.advance(seconds)).channels[0]);
const clickAt = (server, frame) => server.at(frame / RATE, () => server.synth(click));

t.test('at() is exact, in any order and far beyond the 2,048 bundles of stock scsynth', async (t) => {
  const server = await bootFor(t, { defs });
  const frames = Array.from({ length: 20000 }, (_, i) => i * 37);
  for (let i = 0; i < frames.length; i++) clickAt(server, frames[(i * 7919) % frames.length]);
  t.equal(maxDifference(await clicks(server, 16), frames), 0);
  t.match(server.metrics(), { lateBundles: 0, scheduledBundles: 0, pendingRequests: 0 });
  t.equal(server.session.nodes.size, 0);
});

t.test('raw bundles count from zero offline, and nested ones keep their own times', async (t) => {
  const server = await bootFor(t, { defs });
  const note = commands.synthNew('click', -1);
  server.send({ time: 0.125, packets: [note, { time: 0.25, packets: [note] }] });
  server.at(0.375, () => server.send({ packets: [note, { time: 0.5, packets: [note] }] }));
  t.same(await clicks(server, 1), [6000, 12000, 18000, 24000]);
});

t.test('a late bundle runs at once, and is counted', async (t) => {
  const server = await bootFor(t, { defs });
  await server.advance(0.1);
  let synth;
  server.at(-1, () => (synth = server.synth(click, { amp: 0 })));
  synth.set({ amp: 1 });
  t.same([await clicks(server, 0.1), server.metrics().lateBundles], [[0], 1]);
  t.throws(() => server.at(Date.now(), () => {}), /as server.now counts/);
  t.throws(() => server.at(NaN, () => {}), { code: 'INVALID_ARGUMENT' });
});

t.test('a cancelled or cleared bundle leaves nothing waiting', async (t) => {
  for (const drop of [(server, scheduled) => t.ok(scheduled.cancel()), (server) => server.send(['/clearSched'])]) {
    const server = await bootFor(t, { defs });
    let synth, status;
    const scheduled = server.at(0.05, () => {
      synth = server.synth(click);
      status = server.status();
      server.sync();
      server.buffer({ frames: 8 });
      clickAt(server, 4000);
    });
    drop(server, scheduled);
    await t.rejects(status, { code: 'ABORTED' });
    await t.rejects(synth.started, { code: 'ABORTED' });
    await t.resolves(synth.ended);
    t.same([await clicks(server, 0.1), scheduled.cancel(), server.metrics().pendingRequests], [[], false, 0]);
    t.equal((await server.buffer({ frames: 8 })).id, 0);
  }
});

t.test('cancel() says when it is too late', async (t) => {
  const server = await bootFor(t, { defs });
  const scheduled = clickAt(server, 100);
  t.same([await clicks(server, 0.1), scheduled.cancel()], [[100], false]);
});

t.test('if the function throws, nothing of it is sent', async (t) => {
  const server = await bootFor(t, { defs });
  let synth;
  const failing = () => {
    synth = server.synth(click);
    clickAt(server, 500);
    server.synth(click, { ampp: 1 });
  };
  t.throws(() => server.at(0, failing), { code: 'UNKNOWN_CONTROL' });
  t.throws(() => server.at(0, () => Array.from({ length: 1e6 }, () => server.send(['/c_set', 0, 1]))), {
    code: 'LIMIT_EXCEEDED',
  });
  clickAt(server, 9);
  t.same([await clicks(server, 0.1), synth.state], [[9], 'ended']);
});

t.test('commands to a node that waits in a bundle reach it as it starts', async (t) => {
  const server = await bootFor(t, { defs });
  let kept, freed;
  server.at(0.05, () => ([kept, freed] = [server.synth(click), server.synth(level)]));
  kept.set({ amp: 0.25 });
  server.at(0.01, () => freed.free());
  const [samples] = (await server.advance(0.1)).channels;
  t.same([soundingFrames(samples), samples[2400], freed.state], [[2400], 0.25, 'ended']);
});

t.test('a request in a bundle sees that moment, and a failure there is reported', async (t) => {
  const server = await bootFor(t, { defs });
  const bus = server.controlBus();
  const readings = [];
  for (const time of [0.03, 0.01]) server.at(time, () => readings.push(bus.get()));
  server.at(0.02, () => {
    bus.set(5);
    server.send(['/n_free', 77]);
  });
  await server.advance(0.05);
  t.same([await Promise.all(readings), await takeFailures(server)], [[5, 0], ['NODE_NOT_FOUND']]);
});

t.test('what is freed in a bundle keeps its number until then', async (t) => {
  const server = await bootFor(t, { defs });
  const [bus, buffer] = [server.audioBus(), await server.buffer({ frames: 8 })];
  server.at(0.01, () => [bus.free(), buffer.free()]);
  t.same([server.audioBus().index, (await server.buffer({ frames: 8 })).id], [bus.index + 1, buffer.id + 1]);
  await server.advance(0.02);
  t.same([server.audioBus().index, (await server.buffer({ frames: 8 })).id], [bus.index, buffer.id]);
});

t.test('advances of any lengths join up, and wait for each other', async (t) => {
  const server = await bootFor(t, { defs });
  for (const frame of [9, 10, 70, 50000]) clickAt(server, frame);
  const parts = await Promise.all([10, 0, 100, 60000].map((frames) => server.advance(frames / RATE)));
  t.same(
    parts.map(({ channels }) => channels[0].length),
    [10, 0, 100, 60000],
  );
  t.same(
    parts.map(({ channels }) => soundingFrames(channels[0])),
    [[9], [], [0, 60], [49890]],
  );
  t.ok(server.now >= 60110 / RATE && server.now < (60110 + 64) / RATE);
  await t.rejects(server.advance(-1), { code: 'INVALID_ARGUMENT' });
  await t.rejects(server.advance(1e9), { code: 'LIMIT_EXCEEDED' });
});

t.test('input arrays reach the input buses, with silence after them', async (t) => {
  const server = await bootFor(t, { defs, inputs: 2 });
  server.synth(relay, { from: server.inputBus.channel(1) });
  const ramp = Float32Array.from({ length: 40000 }, (_, i) => (i + 1) / 65536);
  const [output] = (await server.advance(1, { input: [new Float32Array(0), ramp] })).channels;
  t.same([maxDifference(output.subarray(0, 40000), ramp), soundingFrames(output).length], [0, 40000]);
  await t.rejects(server.advance(1, { input: [ramp, ramp, ramp] }), /at most 2 Float32Arrays/);
});

t.test('a signal stops an advance, and the next goes on from there', async (t) => {
  const server = await bootFor(t, { defs });
  const controller = new AbortController();
  server.session.timers.add(1, () => controller.abort());
  await t.rejects(server.advance(100, { signal: controller.signal }), { code: 'ABORTED' });
  t.equal(server.now, 1);
  server.synth(level);
  t.same(await lastSamples(server), [0.5, 0]);
});

t.test('offline, time stops at each timer, and for the promises that it settles', async (t) => {
  const server = await bootFor(t, { defs });
  const stops = [];
  const tick = async () => {
    stops.push(Math.round(server.now * RATE));
    await null;
    await null;
    server.synth(click);
    server.session.timers.add(server.now + 1000 / RATE, tick);
  };
  server.session.timers.add(0, tick);
  t.same(await clicks(server, 3000 / RATE), [0, 1024, 2048]);
  t.same(stops, [0, 1024, 2048]);
  const spin = () => server.session.timers.add(0, spin);
  spin();
  await t.resolves(server.advance(0.005), 'a timer that is always due does not stop time');
});

t.test('hooks see every chunk', async (t) => {
  const server = await bootFor(t, { defs });
  const seen = [];
  server.session.offline.hooks.add({
    maxFrames: 200,
    before: (n) => seen.push(-n),
    after: async (n, outputs) => seen.push(n, outputs[1].length),
  });
  await server.session.offline.run(400);
  t.same(seen, [-192, 192, 192, -192, 192, 192, -16, 16, 16]);
});

t.test('live, bundles and timers keep to the sample clock', async (t) => {
  const server = await bootFor(t, { defs, driver: 'null' });
  const time = server.now + 0.05;
  const fired = new Promise((resolve) => server.session.timers.add(time, () => resolve(server.now)));
  server.at(time, () => server.synth(click));
  const [{ type }] = await once(server, 'node');
  t.equal(type, 'started');
  t.ok((await fired) >= time);
  await t.rejects(server.advance(1), { code: 'UNSUPPORTED', message: /'null'/ });
});
