import t from 'tap';
import { render } from 'node-scsynth';
import { masterOf } from 'node-scsynth/playback';
import { bootFor, lastSamples, maxDifference, peak } from '../support/engine.js';
import { level, noise, sameBits, tone } from '../support/signals.js';
import { largestStep } from './support.js';

const near = (a, b) => Math.abs(a - b) < 1e-6;

t.test('a server has one master, which adds no node until it is set', async (t) => {
  const server = await bootFor(t);
  const master = await masterOf(server);
  t.equal(await masterOf(server), master);
  t.same([master.db, master.muted, master.limit], [0, false, false]);
  t.equal((await server.status()).synths, 0);
});

t.test('below its ceiling, and at 0 dB, it changes no bit and delays nothing', async (t) => {
  const piece = (settings) => async (server) => {
    await server.load(noise);
    if (settings) (await masterOf(server)).set(settings);
    server.synth(noise);
  };
  const plain = await render({ duration: 0.2, seed: 1 }, piece());
  const limited = await render({ duration: 0.2, seed: 1 }, piece({ limit: true }));
  t.ok(sameBits(plain.channels, limited.channels));
});

t.test('a render starts at its settings, and later changes are ramps that end exactly', async (t) => {
  const server = await bootFor(t, { defs: [level] });
  const master = await masterOf(server);
  let changes = 0;
  master.on('change', () => changes++);
  server.synth(level);
  master.set({ db: -20 });
  const [start] = (await server.advance(0.05)).channels;
  t.ok(start.every((sample) => near(sample, 0.1)));
  for (const [settings, end] of [
    [{ db: 0 }, 1],
    [{ muted: true }, 0],
    [{ db: -6 }, 0],
    [{ muted: false }, 10 ** (-6 / 20)],
    [{ db: -Infinity }, 0],
  ]) {
    const [before] = await lastSamples(server);
    master.set(settings);
    const [samples] = (await server.advance(0.05)).channels;
    t.ok(largestStep([before, ...samples]) < 0.002, `no click for ${JSON.stringify(settings)}`);
    t.ok(end === 0 ? samples.at(-1) === 0 : near(samples.at(-1), end));
  }
  t.equal(changes, 6);
  master.set({ db: 0, fade: 1 });
  const [fade] = (await server.advance(1.1)).channels;
  t.ok(Math.abs(fade[24000] - 0.5) < 0.01 && fade.at(-1) === 1);
});

t.test('changes in neighbouring blocks all count', async (t) => {
  const server = await bootFor(t, { defs: [level] });
  const master = await masterOf(server);
  server.synth(level);
  for (let db = -1; db >= -20; db--) {
    master.set({ db });
    await lastSamples(server, 1);
  }
  t.ok(near((await lastSamples(server, 40))[0], 0.1));
});

t.test('the limiter holds every sample to its ceiling, keeps a tone clean and the balance, and lets go', async (t) => {
  const server = await bootFor(t, { defs: [tone] });
  (await masterOf(server)).set({ limit: -6 });
  const synth = server.synth(tone, { freq: 50, amp: 8 });
  const [left, right] = (await server.advance(1)).channels;
  const ceiling = 10 ** (-6 / 20);
  t.ok(peak(left) <= ceiling && peak(left) > 0.999 * ceiling);
  const clean = left.map((_, i) => ceiling * Math.sin((2 * Math.PI * 50 * i) / 48000));
  t.ok(maxDifference(left.subarray(4800), clean.subarray(4800)) < 0.01);
  t.ok(right.every((sample, i) => near(sample, left[i] / 2)));
  synth.set({ amp: 0.25 });
  await server.advance(1);
  t.ok(Math.abs(peak((await server.advance(0.1)).channels[0]) - 0.25) < 1e-4);
});

t.test('inside at() a change waits for its time, and a cancelled one never comes', async (t) => {
  const server = await bootFor(t, { defs: [level] });
  const master = await masterOf(server);
  server.synth(level);
  server.at(0.1, () => master.set({ muted: true }));
  server.at(0.05, () => master.set({ db: -40 })).cancel();
  t.equal(master.muted, false);
  const [samples] = (await server.advance(0.2)).channels;
  t.same([samples[0], samples[4700], samples.at(-1)], [1, 1, 0]);
  t.same([master.db, master.muted], [0, true]);
});

t.test('it comes after nodes that are added later, and outlasts reset()', async (t) => {
  const server = await bootFor(t, { defs: [level] });
  (await masterOf(server)).set({ db: -20 });
  server.synth(level, {}, { target: server.rootGroup, addAction: 'tail' });
  t.ok(near((await lastSamples(server))[0], 0.1));
  await server.reset();
  server.synth(level, { value: 2 }, { target: server.rootGroup, addAction: 'tail' });
  t.ok((await server.advance(0.05)).channels[0].every((sample) => near(sample, 0.2)));
});

t.test('its settings come back after a reboot', async (t) => {
  const server = await bootFor(t);
  (await masterOf(server)).set({ db: -20 });
  await server.reboot();
  await server.load(level);
  server.synth(level);
  t.ok((await server.advance(0.05)).channels[0].every((sample) => near(sample, 0.1)));
});

t.test('bad settings are refused, and change nothing', async (t) => {
  const server = await bootFor(t);
  const master = await masterOf(server);
  for (const settings of [{ db: NaN }, { db: 100 }, { volume: 1 }, { muted: 1 }, { limit: 3 }, { db: -6, fade: -1 }]) {
    t.throws(() => master.set(settings), { code: 'INVALID_ARGUMENT' });
  }
  t.equal(master.db, 0);
  await t.rejects(masterOf({}), { code: 'INVALID_ARGUMENT' });
});
