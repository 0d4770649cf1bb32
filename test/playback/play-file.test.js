import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { readSoundFile, render } from 'node-scsynth';
import { playFile } from 'node-scsynth/playback';
import { bootFor, maxDifference, peak, soundingFrames, takeFailures } from '../support/engine.js';
import { sameBits } from '../support/signals.js';
import { sox } from '../support/sox.js';
import { assertNothingLeft, constant, largestStep, samplesOf, seconds, sine, soundFolder } from './support.js';

const { folder, write } = soundFolder(t);
const clock = await write('clock.wav', seconds(96000));
const steady = await write('steady.wav', constant(48000, 0.5));

async function heard(path, duration, options, bootOptions) {
  const piece = (server) => playFile(server, path, options);
  return (await render({ duration, strict: true, ...bootOptions }, piece)).channels;
}

t.test('a file at the engine’s rate keeps every bit, from the first frame, and mono goes to both sides', async (t) => {
  const expected = samplesOf(100800, (frame) => (frame < 96000 ? frame / 48000 : 0));
  t.ok(sameBits(await heard(clock, 2.1), [expected, expected]));
});

t.test('channels go to their outputs, and never past them', async (t) => {
  const path = await write(
    'five.wav',
    [1, 2, 4, 8, 16].map((value) => constant(480, value)),
  );
  const firsts = async (...args) => (await heard(...args)).map((samples) => samples[0]);
  t.same(await firsts(path, 0.01, {}, { outputs: 6 }), [1, 2, 4, 8, 16, 0]);
  t.same(await firsts(path, 0.01), [21, 10]);
  t.same(await firsts(path, 0.01, { out: 1 }), [0, 31]);
  t.same(await firsts(steady, 0.01, { out: 1 }, { outputs: 4 }), [0, 0.5, 0.5, 0]);
  const toBus = (server) => playFile(server, steady, { out: server.outputBus.channel(0) });
  t.same((await render({ duration: 0.01 }, toBus)).channels.map(peak), [0.5, 0]);
});

t.test('another rate keeps its pitch, level, timing and length', async (t) => {
  for (const rate of [8000, 22050, 44100, 44101, 96000, 192000]) {
    const [samples] = await heard(await write('rate.wav', sine(Math.round(rate / 4), 1000, rate), rate), 0.3);
    const error = maxDifference(samples.subarray(500, 11500), sine(12000, 1000).subarray(500, 11500));
    t.ok(error < 1e-5 && Math.abs(soundingFrames(samples).at(-1) - 12000) <= 2, `${rate} Hz: off by ${error}`);
  }
});

t.test('what the engine’s rate cannot hold is at least 80 dB down', async (t) => {
  for (const freq of [24100, 25000, 40000]) {
    const [samples] = await heard(await write('high.wav', sine(19200, freq, 96000), 96000), 0.15);
    t.ok(peak(samples.subarray(500)) < 0.5e-4, `${freq} Hz leaves ${peak(samples.subarray(500))}`);
  }
});

t.test('a loop has no seam, however short', async (t) => {
  for (const frames of [1, 7, 100, 70001]) {
    const path = await write(
      'loop.wav',
      samplesOf(frames, (frame) => frame + 1),
    );
    const [samples] = await heard(path, 3, { loop: true });
    t.ok(
      samples.every((sample, frame) => sample === (frame % frames) + 1),
      `${frames} frames`,
    );
  }
  for (const frames of [49, 88200]) {
    const [samples] = await heard(await write('cycle.wav', sine(frames, 900, 44100), 44100), 2.2, { loop: true });
    t.ok(maxDifference(samples.subarray(200), sine(105600, 900).subarray(200)) < 1e-5, `${frames} frames, converted`);
  }
});

t.test('compressed files loop and start where their decoded samples say', async (t) => {
  for (const ending of ['flac', 'ogg', 'mp3']) {
    const path = join(folder, `sweep.${ending}`);
    sox(['-n', '-r', 48000, '-c', 1, path, 'synth', 1.5, 'sine', '100-2000', 'vol', 0.5]);
    const [whole] = (await readSoundFile(path)).channels;
    const [samples] = await heard(path, 3, { loop: true, start: 1 });
    const error = maxDifference(
      samples,
      samples.map((_, frame) => whole[(frame + 48000) % whole.length]),
    );
    t.ok(error < 1e-4, `${ending}: off by ${error}`);
  }
});

t.test('level, fades, start and start time', async (t) => {
  const [timed] = await heard(clock, 0.2, { at: 4811 / 48000, start: 1, db: -20 });
  t.equal(soundingFrames(timed)[0], 4811);
  t.ok(Math.abs(timed[4811 + 480] - 0.101) < 1e-7);

  const [faded] = await heard(steady, 1.1, { fadeIn: 0.2, fadeOut: 0.4 });
  const halfPower = 0.5 * Math.SQRT1_2;
  t.ok(
    maxDifference(
      [0, 4800, 20000, 38400, 48000].map((i) => faded[i]),
      [0, halfPower, 0.5, halfPower, 0],
    ) < 1e-6,
  );

  const path = await write('converted.wav', sine(44100, 1234, 44100), 44100);
  const [[whole], [part]] = [await heard(path, 0.6), await heard(path, 0.1, { start: 0.5 })];
  t.ok(maxDifference(part, whole.subarray(24000)) < 1e-6, 'a converted file has the same samples from any start');
});

t.test('pause, resume, seek, level and stop, each without a click', async (t) => {
  const server = await bootFor(t);
  const player = await playFile(server, clock);
  t.same([player.duration, player.position, player.state, server.now], [2, 0, 'playing', 0]);
  const all = [];
  const advance = async (time) => (all.push(...(await server.advance(time)).channels[0]), all.at(-1));
  await advance(0.2);
  t.ok(Math.abs(player.position - 0.2) < 1e-6);
  player.pause();
  t.equal(await advance(0.2), 0);
  t.ok(player.state === 'paused' && Math.abs(player.position - 0.205) < 0.001);
  player.seek(1);
  t.equal(player.position, 1);
  t.same([await advance(0.1), player.position], [0, 1]);
  player.resume();
  t.ok(Math.abs((await advance(0.1)) - 1.1) < 1e-4);
  player.seek(0.5);
  t.ok(Math.abs((await advance(0.1)) - 0.595) < 0.002);
  player.set({ db: -20 });
  t.ok(Math.abs((await advance(0.1)) - 0.0695) < 0.0002 && player.db === -20);
  player.stop();
  t.equal(await advance(0.1), 0);
  t.ok(largestStep(all) < 0.005);
  await player.ended;
  t.equal(player.state, 'ended');
  for (const call of ['pause', 'resume', 'stop']) player[call]();
  await assertNothingLeft(t, server, folder);
});

t.test('inside at(), it starts and moves at those times, and not at all if cancelled', async (t) => {
  const server = await bootFor(t);
  const player = await playFile(server, clock, { paused: true });
  server.at(0.4, () => player.seek(1.5));
  server.at(0.2, () => player.resume());
  server.at(0.3, () => player.pause()).cancel();
  let cancelled;
  server.at(0.1, () => (cancelled = playFile(server, steady))).cancel();
  server.at(1.01, () => void playFile(server, steady, { start: 0.9 }));
  const [samples] = (await server.advance(1.2)).channels;
  await t.rejects(cancelled, { code: 'ABORTED' });
  t.equal(soundingFrames(samples)[0], 9601);
  t.ok(Math.abs(samples[18000] - 0.175) < 1e-6 && Math.abs(samples[24000] - 1.595) < 0.002);
  t.same(
    soundingFrames(samples.subarray(48000)).filter((_, i) => i % 4799 === 0),
    [480, 5279],
  );
  await server.sync();
  await assertNothingLeft(t, server, folder);
});

t.test('in a render, awaiting the end lets time pass, and opening takes none', async (t) => {
  const times = [];
  await render({ duration: 3 }, async (server) => {
    const first = await playFile(server, steady);
    await playFile(server, clock);
    times.push(server.now);
    await first.ended;
    times.push(server.now);
  });
  t.ok(times[0] === 0 && times[1] >= 1 && times[1] < 1.01, String(times));
});

t.test('however it ends, it frees what it used', async (t) => {
  const server = await bootFor(t);
  const waiting = await playFile(server, steady, { at: 100 });
  waiting.stop();
  await waiting.ended;
  const aborter = new AbortController();
  const aborted = await playFile(server, steady, { loop: true, signal: aborter.signal });
  aborter.abort();
  await server.advance(0.1);
  await aborted.ended;
  const [looping, later] = [await playFile(server, steady, { loop: true }), await playFile(server, steady, { at: 9 })];
  const overtaken = playFile(server, steady);
  await server.reset();
  await Promise.all([looping.ended, later.ended, t.rejects(overtaken, { code: 'ABORTED' })]);
  await server.sync();
  await assertNothingLeft(t, server, folder);

  const last = await playFile(server, steady, { loop: true });
  void playFile(server, steady);
  await server.quit();
  await last.ended;
  last.seek(0);
});

t.test('a file that fails in mid-play is reported, and its player ends', async (t) => {
  const server = await bootFor(t);
  const path = await write('doomed.wav', constant(480000, 0.5));
  const player = await playFile(server, path, { loop: true });
  truncateSync(path, 0);
  t.equal((await server.advance(1)).channels[0].at(-1), 0);
  await t.rejects(player.ended, { code: 'INVALID_FILE', message: /doomed\.wav gave out/ });
  t.same(await takeFailures(server), ['INVALID_FILE']);
  await assertNothingLeft(t, server, folder);
});

t.test('bad files and options are refused, and nothing is left', async (t) => {
  const server = await bootFor(t);
  writeFileSync(join(folder, 'text.wav'), 'This is no sound.');
  sox(['-n', '-r', 48000, join(folder, 'empty.wav'), 'trim', 0, 0]);
  for (const [path, options, code] of [
    [join(folder, '100%s.wav'), {}, 'FILE_NOT_FOUND'],
    [join(folder, 'text.wav'), {}, 'INVALID_FILE'],
    [join(folder, 'empty.wav'), { loop: true }, 'INVALID_FILE'],
    [folder, {}, 'INVALID_FILE'],
    [await write('slow.wav', constant(10, 0), 100), {}, 'LIMIT_EXCEEDED'],
    [steady, { start: 1.5 }, 'OUT_OF_RANGE'],
    [steady, { volume: 1 }, 'INVALID_ARGUMENT'],
    [steady, { out: -1 }, 'INVALID_ARGUMENT'],
    [steady, { addAction: 'beside' }, 'INVALID_ARGUMENT'],
  ]) {
    await t.rejects(playFile(server, path, options), { code });
  }
  await assertNothingLeft(t, server, folder);
  const player = await playFile(server, steady);
  t.throws(() => player.seek(2), { code: 'OUT_OF_RANGE' });
});
