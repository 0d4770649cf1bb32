import { mkdirSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import t from 'tap';
import { render } from 'node-scsynth';
import { playFiles } from 'node-scsynth/playback';
import { bootFor, maxDifference, soundingFrames, takeFailures } from '../support/engine.js';
import { assertNothingLeft, constant, largestStep, sine, soundFolder } from './support.js';

/** The values that follow one another in a run of samples. */
const runsOf = (samples) => [...samples].filter((sample, i) => sample !== samples[i - 1]);

async function heard(files, duration, options) {
  return (await render({ duration, strict: true }, (server) => playFiles(server, files, options))).channels[0];
}

t.test('a tone that was cut into files plays as one, at any rate', async (t) => {
  for (const rate of [48000, 44100, 96000]) {
    const { write } = soundFolder(t);
    const whole = sine(rate, 3000, rate);
    const cuts = [0, 10007, 10010, 10500, 30011, rate];
    const files = await Promise.all(cuts.slice(1).map((end, i) => write(`${i}.wav`, whole.slice(cuts[i], end), rate)));
    const samples = await heard(files, 2.5, { loop: true });
    const error = maxDifference(samples.subarray(200), sine(120000, 3000).subarray(200));
    t.ok(rate === 48000 ? error < 1e-7 : error < 1e-5, `${rate} Hz: off by ${error}`);
  }
});

t.test('a folder plays in the order of its names, tells of each file, and frees everything', async (t) => {
  const { folder, write } = soundFolder(t);
  mkdirSync(join(folder, 'more'));
  await write('Track 10.wav', [constant(9000, 0.25), constant(9000, 0)]);
  await write('track 2.wav', constant(5000, 0.5));
  await write('more/a.wav', constant(7000, 1));
  writeFileSync(join(folder, 'notes.txt'), 'no sound');
  writeFileSync(join(folder, '._track 2.wav'), 'no sound');
  const server = await bootFor(t);
  const told = [];
  const list = await playFiles(server, folder, { at: 0.01, onTrack: ({ path }) => told.push(basename(path)) });
  t.same([basename(list.track.path), list.track.duration, server.now], ['a.wav', 7000 / 48000, 0]);
  const [left, right] = (await server.advance(1)).channels;
  t.same(
    [runsOf(left), runsOf(right)],
    [
      [0, 1, 0.5, 0.25, 0],
      [0, 1, 0.5, 0],
    ],
  );
  t.same([left.indexOf(1), left.indexOf(0.5), left.indexOf(0.25), left.lastIndexOf(0.25)], [480, 7480, 12480, 21479]);
  await list.ended;
  t.same(told, ['a.wav', 'track 2.wav', 'Track 10.wav']);
  t.equal(list.track, undefined);
  await assertNothingLeft(t, server, folder);
});

t.test('a cross-fade overlaps neighbours at constant power, and the ends have their own fades', async (t) => {
  const { write } = soundFolder(t);
  const [on, off] = [constant(48000, 1), constant(48000, 0)];
  const files = [await write('left.wav', [on, off]), await write('right.wav', [off, on])];
  const piece = (server) => playFiles(server, files, { crossfade: 0.25, fadeIn: 0.1, fadeOut: 0.1 });
  const [left, right] = (await render({ duration: 2 }, piece)).channels;
  t.ok(left.subarray(4800, 79200).every((sample, i) => Math.abs(Math.hypot(sample, right[4800 + i]) - 1) < 1e-6));
  t.same([soundingFrames(right)[0], soundingFrames(left).at(-1), soundingFrames(right).at(-1)], [36001, 47999, 83999]);
  t.ok(largestStep([0, ...left]) < 0.001 && largestStep(right) < 0.001);
});

t.test('a shuffle plays every file in each round, none twice running, and repeats by its seed', async (t) => {
  const { folder, write } = soundFolder(t);
  for (const value of [1, 2, 3, 4]) await write(`${value}.wav`, constant(2400, value));
  const orderOf = async (seed) => runsOf(await heard(folder, 2, { shuffle: true, loop: true, seed }));
  const order = await orderOf(1);
  t.equal(order.length, 40);
  t.ok(order.every((_, i) => i % 4 > 0 || new Set(order.slice(i, i + 4)).size === 4));
  t.same(await orderOf(1), order);
  t.notSame(await orderOf(2), order);
});

t.test('pause, level, skip and stop reach the files to come', async (t) => {
  const { folder, write } = soundFolder(t);
  await write('1.wav', constant(9600, 0.5));
  await write('2.wav', constant(480000, 1));
  const server = await bootFor(t);
  const after = async (time) => (await server.advance(time)).channels[0].at(-1);
  const list = await playFiles(server, folder, { loop: true });
  await after(0.1);
  list.pause();
  t.equal(await after(0.5), 0);
  t.ok(Math.abs(list.position - 0.105) < 0.001);
  list.resume();
  list.set({ db: 20 });
  t.equal(await after(0.5), 10);
  list.skip();
  t.equal(await after(0.1), 5);
  list.skip();
  list.skip();
  t.equal(await after(0.1), 5);
  list.stop({ fade: 1 });
  t.ok((await after(0.5)) > 6);
  t.equal(await after(0.6), 0);
  await list.ended;
  await assertNothingLeft(t, server, folder);

  const [reset, unbegun] = [
    await playFiles(server, folder, { loop: true }),
    await playFiles(server, folder, { at: 99 }),
  ];
  unbegun.stop();
  await after(0.1);
  await unbegun.ended;
  await server.reset();
  await reset.ended;
  await assertNothingLeft(t, server, folder);
  const last = await playFiles(server, folder, { loop: true });
  await server.quit();
  await last.ended;
});

t.test('a bad file is reported once, and passed over with no gap', async (t) => {
  const { folder, write } = soundFolder(t);
  await write('1.wav', constant(4800, 1));
  writeFileSync(join(folder, '2.wav'), 'no sound');
  await write('3.wav', constant(4800, 3));
  const server = await bootFor(t);
  await playFiles(server, [folder, join(folder, 'missing.wav')], { loop: true });
  t.same(runsOf((await server.advance(0.6)).channels[0]), [1, 3, 1, 3, 1, 3]);
  t.same(await takeFailures(server), ['INVALID_FILE', 'FILE_NOT_FOUND']);
});

t.test('a file that fails in mid-play gives way to the next', async (t) => {
  const { folder, write } = soundFolder(t);
  const doomed = await write('1.wav', constant(480000, 1));
  await write('2.wav', constant(48000, 2));
  const server = await bootFor(t);
  await playFiles(server, folder);
  truncateSync(doomed, 0);
  t.same(runsOf((await server.advance(2)).channels[0]), [1, 2, 0]);
  t.same(await takeFailures(server), ['INVALID_FILE']);
});

t.test('a looping folder that is emptied plays again once it has files', async (t) => {
  const { folder, write } = soundFolder(t);
  const first = await write('old.wav', constant(48000, 1), 8000);
  const server = await bootFor(t, { sampleRate: 8000 });
  const list = await playFiles(server, folder, { loop: true });
  rmSync(first);
  t.same(runsOf((await server.advance(20)).channels[0]), [1, 0]);
  t.same([list.state, list.track], ['playing', undefined]);
  await write('new.wav', constant(48000, 2), 8000);
  t.same(runsOf((await server.advance(20)).channels[0]), [0, 2]);
  t.same(await takeFailures(server), ['FILE_NOT_FOUND']);
});

t.test('with nothing to play, it rejects', async (t) => {
  const { folder } = soundFolder(t);
  const server = await bootFor(t);
  await t.rejects(playFiles(server, folder, { loop: true }), {
    code: 'FILE_NOT_FOUND',
    message: /holds no sound file/,
  });
  await t.rejects(playFiles(server, []), { code: 'INVALID_ARGUMENT' });
  await t.rejects(playFiles(server, join(folder, 'missing')), { code: 'FILE_NOT_FOUND' });
  server.failures.length = 0;
  await assertNothingLeft(t, server, folder);
});
