import { Score } from 'node-scsynth';
import t from 'tap';
import { bootFor, lastSamples, soundingFrames } from '../support/engine.js';
import { click, level } from '../support/instruments.js';

const clicks = (...times) => new Score(times.map((time, i) => [time, ['/s_new', 'click', 1000 + i, 0, 0]])).add(20);

t.test("a score refuses a buffer number that it once had, now that it is the application's", async (t) => {
  const server = await bootFor(t);
  const score = new Score([[0, ['/b_alloc', 0, 64]], [0.01, ['/b_free', 0]], [0.02]]);
  await score.play(server);
  await score.play(server);
  await server.advance(0.05);
  const own = await server.buffer({ data: [0.25] });
  t.equal(own.id, 0);
  await t.rejects(score.play(server), { code: 'INVALID_STATE' });
  await own.free();
  server.send(['/b_alloc', 0, 1]);
  await t.rejects(score.play(server), { code: 'INVALID_STATE' }, 'also by a raw command');
});

t.test('a number that a score frees and allocates again much later is not handed out between', async (t) => {
  const server = await bootFor(t);
  await new Score([
    [0, ['/b_alloc', 0, 8]],
    [0.01, ['/b_free', 0]],
    [30, ['/b_alloc', 0, 8]],
  ]).play(server);
  await server.advance(0.05);
  t.equal((await server.buffer({ frames: 1 })).id, 1);
  await server.reset();
  t.equal((await server.buffer({ frames: 1 })).id, 0);
});

t.test('entries play in order of time, whatever order they were added in', async (t) => {
  const server = await bootFor(t, { defs: [level] });
  await new Score().add(10).add(0, ['/s_new', 'level', 1000, 0, 0]).play(server);
  t.same(await lastSamples(server), [0.5, 0]);
});

t.test('a stop in a bundle takes effect at its time, or not at all', async (t) => {
  const server = await bootFor(t, { defs: [click], sampleRate: 6400 });
  const playback = await clicks(0.5, 1.5, 2.5, 9).play(server);
  server.at(1, () => playback.stop()).cancel();
  server.at(2, () => playback.stop());
  t.ok(playback.isPlaying);
  t.same(soundingFrames((await server.advance(10)).channels[0]), [3200, 9600]);
  t.same([playback.isPlaying, playback.group.state], [false, 'ended']);
});

t.test('a play in a bundle starts at its time, or not at all', async (t) => {
  const server = await bootFor(t, { defs: [click], sampleRate: 6400 });
  const plays = [];
  const playAt = (time) => server.at(time, () => void plays.push(clicks(0.5).play(server)));
  playAt(1).cancel();
  playAt(2);
  const cancelledLater = playAt(3);
  await t.rejects(plays[0], { code: 'ABORTED' });
  const [, third] = await Promise.all(plays.slice(1));
  cancelledLater.cancel();
  t.same(soundingFrames((await server.advance(5)).channels[0]), [16000]);
  t.same([third.isPlaying, third.group.state], [false, 'ended']);
});

t.test("a signal that is not Node's own stops it too", async (t) => {
  const server = await bootFor(t, { defs: [click], sampleRate: 6400 });
  const signal = Object.assign(new EventTarget(), { aborted: false });
  await clicks(0.5, 1.5).play(server, { signal });
  t.same(soundingFrames((await server.advance(1)).channels[0]), [3200]);
  signal.aborted = true;
  signal.dispatchEvent(new Event('abort'));
  t.same(soundingFrames((await server.advance(1)).channels[0]), []);
});

t.test('merging reads each entry once, and gives every node an id of its own', async (t) => {
  const [bar, piece] = [clicks(0, 0.5), new Score()];
  let reads = 0;
  const { isArray } = Array;
  // The packet check asks this of every message, so the count follows the work and not the machine.
  t.teardown(() => (Array.isArray = isArray));
  Array.isArray = (value) => (reads++, isArray(value));
  const merge = (bars) => {
    reads = 0;
    for (let i = 0; i < bars; i++) piece.merge(bar, piece.duration);
    return reads;
  };
  const [few, many] = [merge(30), merge(300)];
  t.ok(few > 0 && many < 11 * few, `${few} checks for 30 bars, and ${many} for 300`);
  t.equal(new Set(piece.entries.flatMap(({ messages }) => messages.map(([, , id]) => id))).size, 660);
  t.equal(piece.duration, 330 * 20);
});
