import { join } from 'node:path';
import { commands, render, Score } from 'node-scsynth';
import { Pbind, Pseq, TempoClock } from 'node-scsynth/patterns';
import { Out, PlayBuf, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { bootFor, soundingFrames, temporaryFolder } from '../support/engine.js';
import { click, joinBlocks, level } from '../support/signals.js';

const clicksIn = async (piece, options = {}) =>
  soundingFrames((await render({ strict: true, ...options }, piece)).channels[0]);

const clicksAt = (times, options) =>
  Score.build({ duration: 1, ...options }, async (server) => {
    await server.load(click);
    for (const time of times) server.at(time, () => server.synth(click));
  });

t.test('entries are checked, and kept in order of time', async (t) => {
  const score = new Score([[2, ['n_free', 5]]]).add(1, [25, 0, 1]).add(2, commands.bufferZero(3)).add(3, [0]);
  t.same(
    score.entries.map(({ time, messages }) => [time, ...messages]),
    [[1, ['/c_set', 0, 1]], [2, ['/n_free', 5]], [2, ['/b_zero', 3]], [3]],
  );
  t.equal(score.duration, 3);
  t.throws(() => score.add(-1), { code: 'INVALID_ARGUMENT' });
  t.throws(() => score.add(Date.now()), { code: 'INVALID_ARGUMENT' });
  t.throws(() => score.add(1, ['/c_set', 0, 1], ['/s_nwe']), { message: /Did you mean '\/s_new'/ });
  t.throws(() => score.add(1, { packets: [] }), { message: /not a bundle/ });
  t.throws(() => score.add(1, ['/d_recv', new Uint8Array(20)]), { code: 'INVALID_SYNTHDEF' });
  t.throws(() => new Score('piece.osc'), { code: 'INVALID_ARGUMENT' });
  t.equal(score.entries.length, 4, 'a refused entry leaves nothing behind');
  t.equal((await render({}, new Score())).channels[0].length, 0);
  await t.rejects(render({ buffers: 2 }, score), { code: 'OUT_OF_RANGE', message: /At 2\.000 s.*buffers option/ });
});

t.test('merging gives clashing nodes new ids, and refuses clashing buffers', async (t) => {
  const held = (value) =>
    Score.build({ duration: 0.4 }, async (server) => {
      await server.load(level);
      const synth = server.synth(level, { value });
      server.at(0.2, () => synth.free());
    });
  const merged = (await held(1)).merge(await held(2), 0.1);
  const [left] = (await render({ strict: true }, merged)).channels;
  t.same([left.length, ...[2400, 7200, 12000, 16800].map((frame) => left[frame])], [24000, 1, 3, 2, 0]);
  const twice = await clicksAt([0.25]);
  t.same(await clicksIn(twice.merge(twice, 0.5)), [12000, 36000]);

  const withBuffer = (frames, options) =>
    Score.build({ duration: 1, ...options }, (server) => server.buffer({ frames }));
  const score = await withBuffer(10);
  const [clashing, apart] = [await withBuffer(20), await withBuffer(20, { firstBuffer: 1 })];
  t.throws(() => score.merge(clashing), { message: /buffer 0.*firstBuffer/ });
  t.equal(score.merge(apart).merge(clashing, 1).duration, 2);
});

t.test('a pattern clock is recorded as it would be rendered', async (t) => {
  const piece = async (server) => {
    await server.load(click);
    await new TempoClock(server).play(Pbind({ instrument: 'click', amp: 1, dur: Pseq([0.25, 0.5], 2) })).ended;
    server.at(1.75, () => server.synth(click));
  };
  const expected = [0, 12000, 36000, 48000, 84000];
  t.same(await clicksIn(piece, { duration: 2 }), expected);
  t.same(await clicksIn(await Score.build({ duration: 2 }, piece)), expected);
});

t.test('a build is told what a score cannot do', async (t) => {
  const build = (piece) => Score.build({ duration: 0.2 }, piece);
  const buffer = (server) => server.buffer({ frames: 8 });
  for (const piece of [
    (server) => server.status(),
    (server) => server.synth('any').ended,
    (server) => server.controlBus().values,
    (server) => server.tap(),
    async (server) => (await buffer(server)).getData(),
  ]) {
    await t.rejects(build(piece), { code: 'UNSUPPORTED', message: /render\(\)/ });
  }
  const path = join(temporaryFolder(t), 'missing.wav');
  await t.rejects(
    build((server) => server.buffer({ path })),
    { code: 'FILE_NOT_FOUND' },
  );
  t.same(await clicksIn(await clicksAt([0.5, 1, 2])), [24000], 'what comes after the duration is left out');
});

t.test('plays on a server, beside itself and other sound', async (t) => {
  const score = await clicksAt([0, 0.25, 7], { duration: 8 });
  const piece = async (server) => {
    await server.load(level);
    server.synth(level, { value: 0 });
    await score.play(server);
    const { ended } = await score.play(server, { time: 0.5 });
    await ended;
    t.equal(server.now, 8.5);
  };
  t.same(await clicksIn(piece, { duration: 9 }), [0, 12000, 24000, 36000, 336000, 360000]);
});

t.test('stops, and leaves nothing behind', async (t) => {
  const server = await bootFor(t);
  const score = new Score([
    [0, ['/d_recv', level.toBytes(), ['/s_new', 'level', 7, 0, 1]]],
    [1, ['/n_set', 7, 'value', 2]],
    [20],
  ]);
  for (const how of ['stop', 'signal', 'reset', 'end']) {
    const controller = new AbortController();
    const playback = await score.play(server, { signal: controller.signal });
    t.equal((await server.advance(0.5)).channels[0].at(-1), 1);
    t.equal(playback.isPlaying, true);
    if (how === 'stop') playback.stop();
    else if (how === 'signal') controller.abort();
    else await (how === 'reset' ? server.reset() : server.advance(20));
    await playback.ended;
    t.equal(playback.isPlaying, false);
    t.match([await server.status(), server.metrics()], [{ synths: 0, groups: 2 }, { scheduledBundles: 0 }], how);
  }
  await server.buffer({ frames: 4 });
  await t.rejects(new Score([[0, ['/b_alloc', 0, 8]]]).play(server), { message: /buffer 0, which is in use/ });
});

t.test('live, its sounds are loaded first and its events are sample-exact', async (t) => {
  const server = await bootFor(t, { driver: 'null' });
  const blip = synthDef('blip', { buffer: 0 }, ({ buffer }) => {
    Out.ar(0, PlayBuf.ar({ numChannels: 1, bufnum: buffer, doneAction: 'freeSelf' }));
  });
  const score = await Score.build({ duration: 0.3 }, async (server) => {
    await server.load(click);
    server.synth(click);
    server.at(0.0123, () => server.synth(click));
    await server.advance(0.1);
    await server.load(blip);
    server.synth(blip, { buffer: await server.buffer({ data: [0.5, 0, 0, 0, 0] }) });
  });
  const tap = server.tap(undefined, { capacity: 60 });
  // Whole blocks ahead, and far enough for a busy machine.
  const playback = await score.play(server, { time: ((Math.ceil(server.now * 750) + 1500) * 64) / 48000 });
  await playback.ended;
  await tap.close();
  const frames = soundingFrames(joinBlocks(await tap.toArray())[0]);
  t.same(
    frames.map((frame) => frame - frames[0]),
    [0, 590, 4800],
  );
});

t.test('a command that the engine has no room for fails a render only if the render reaches it', async (t) => {
  // Commands are handed over ahead of their time, in chunks of 0.68 s.
  const score = new Score([
    [0, click],
    [0.75, ['/s_new', click.name, -1, 0, 0]],
    [0.9, ['/c_set', 8, 1]],
  ]);
  t.same(await clicksIn(score, { controlBuses: 8, duration: 0.8 }), [36000]);
  await t.rejects(render({ controlBuses: 8 }, score), { code: 'OUT_OF_RANGE', message: /^At 0\.900 s in the score/ });
});

t.test('a score gets the default group if it names that, even only in a completion', async (t) => {
  const score = new Score([
    [0, ['/d_recv', click.toBytes(), ['/s_new', click.name, -1, 0, 1]]],
    [0.01, ['/c_set', 0, 0]],
  ]);
  t.same(await clicksIn(score), [0]);
});
