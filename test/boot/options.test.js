import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { boot } from 'node-scsynth';
import { DC, K2A, Out, RandID, synthDef, WhiteNoise } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, lastSamples, takeFailures, temporaryFolder } from '../support/engine.js';

t.test('a bad option is refused by name', async (t) => {
  const cases = [
    [{ samplerate: 44100 }, /no option 'samplerate'. Did you mean 'sampleRate'/],
    [{ driver: 'pulse' }, /one of 'auto', 'alsa', 'jack', 'null', 'offline' for driver/],
    [{ sampleRate: '48000' }, /integer from 1000 to 768000 for sampleRate, received '48000'/],
    [{ blockSize: 48 }, /power of two for blockSize/],
    [{ outputs: 8, audioBuses: 4 }, /at least 8.* for audioBuses/],
    [{ blockSize: 8192, audioBuses: 1e6 }, /audioBuses at a blockSize of 8192/],
    [{ realtimeMemory: 8192 }, /for realtimeMemory/],
    [{ pluginPaths: '/usr/lib' }, /array of paths for pluginPaths/],
    [{ pluginPaths: ['no such folder'] }, /nothing at .*no such folder, which pluginPaths names/],
    [{ restrictedPath: new URL(import.meta.url) }, /a folder for restrictedPath/],
    [{ device: 0 }, /string for device/],
    [{ clip: 'yes' }, /true or false for clip/],
    [{ seed: 0.5 }, /integer for seed/],
    [{ waitForDevice: -1 }, /for waitForDevice/],
    [{ signal: {} }, /AbortSignal for signal/],
  ];
  for (const [options, message] of cases) await t.rejects(boot({ driver: 'offline', ...options }), { message });
});

t.test('the smallest engine sounds', async (t) => {
  const def = synthDef('one', {}, () => Out.ar(0, DC.ar(0.5)));
  const options = { blockSize: 1, outputs: 1, audioBuses: 1, controlBuses: 1, buffers: 1, maxNodes: 3, wireBuffers: 1 };
  const server = await bootFor(t, {
    ...options,
    maxSynthDefs: 1,
    realtimeMemory: 65536,
    lockMemory: true,
    defs: [def],
  });
  server.synth(def);
  t.same(await lastSamples(server), [0.5]);
  server.synth(def);
  t.same(await takeFailures(server), ['EXHAUSTED']);
  await t.rejects(server.load(synthDef('two', {}, () => Out.ar(0, DC.ar(0)))), { message: /maxSynthDefs/ });
});

t.test('a seed repeats every generator, and no seed repeats none', async (t) => {
  const def = synthDef('noise', { id: 0 }, ({ id }) => {
    RandID.ir(id);
    Out.ar(id, WhiteNoise.ar());
  });
  const noise = async (seed) => {
    const server = await bootFor(t, { seed, defs: [def] });
    for (const id of [0, 1]) server.synth(def, { id });
    return lastSamples(server);
  };
  const first = await noise(5);
  t.not(first[0], first[1]);
  t.same(await noise(5), first);
  t.notSame(await noise(6), first);
  t.notSame(await noise(undefined), await noise(undefined));
});

t.test('clip holds output within full scale, and silences what is no number', async (t) => {
  const def = synthDef('wild', { a: 3, zero: 0 }, ({ a, zero }) => Out.ar(0, [K2A.ar(a), K2A.ar(a.div(zero))]));
  const [plain, clipped] = [await bootFor(t, { defs: [def] }), await bootFor(t, { clip: true, defs: [def] })];
  for (const server of [plain, clipped]) server.synth(def);
  const [loud, invalid] = await lastSamples(plain);
  t.same([loud, Number.isFinite(invalid)], [3, false]);
  t.same(await lastSamples(clipped), [1, 0]);
  t.match(clipped.metrics(), { clippedSamples: 128, invalidSamples: 128 });
});

t.test('restrictedPath keeps files inside one folder', async (t) => {
  const outside = temporaryFolder(t);
  const inside = join(outside, 'inside');
  mkdirSync(inside);
  symlinkSync(outside, join(inside, 'link'));
  symlinkSync(join(outside, 'd.wav'), join(inside, 'dangling.wav'));
  const server = await bootFor(t, { restrictedPath: inside });
  const buffer = await server.buffer({ frames: 8 });
  await buffer.write(join(inside, 'a.wav'));
  t.ok(existsSync(join(inside, 'a.wav')));
  for (const path of [`${inside}/../b.wav`, `${inside}/link/c.wav`, `${inside}/dangling.wav`, `${inside}2.wav`]) {
    await t.rejects(buffer.write(path), { code: 'PERMISSION_DENIED' });
  }
});

t.test('a signal ends the wait for a device', async (t) => {
  const options = { driver: 'alsa', device: 'no such device' };
  await t.rejects(boot({ ...options, waitForDevice: 0.1 }), { code: 'DEVICE_UNAVAILABLE' });
  await t.rejects(boot({ ...options, waitForDevice: true, signal: AbortSignal.timeout(100) }), { code: 'ABORTED' });
  const controller = new AbortController();
  const booting = boot({ driver: 'null', signal: controller.signal });
  controller.abort();
  await t.rejects(booting, { code: 'ABORTED' });
});
