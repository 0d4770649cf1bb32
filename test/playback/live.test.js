import { truncateSync } from 'node:fs';
import t from 'tap';
import { render, Score } from 'node-scsynth';
import { spawn } from 'node-scsynth/net';
import { playFile, playFiles } from 'node-scsynth/playback';
import { A2K, In, Out, synthDef } from 'node-scsynth/synthdef';
import { bootFor, frequencyOf, maxDifference, peak, takeFailures } from '../support/engine.js';
import { startJack } from '../support/jack.js';
import { countJumps, joinBlocks } from '../support/signals.js';
import { stall, until } from '../support/waiting.js';
import { assertNothingLeft, constant, samplesOf, sine, soundFolder } from './support.js';

const { folder, write } = soundFolder(t);
const LIVE = { driver: 'null', periodSize: 1024 };

t.test('sixteen streams and a playlist play through a stall of JavaScript', async (t) => {
  const server = await bootFor(t, LIVE);
  const counting = await write(
    'counting.wav',
    samplesOf(480000, (frame) => frame + 1),
  );
  const parts = await Promise.all(
    Array.from({ length: 20 }, (_, i) =>
      write(
        `part ${i}.wav`,
        samplesOf(24000, (frame) => 24000 * i + frame + 1),
      ),
    ),
  );
  const options = { out: server.outputBus.channel(0), paused: true };
  const players = await Promise.all(Array.from({ length: 16 }, () => playFile(server, counting, options)));
  players.push(await playFiles(server, parts, { out: 1, paused: true }));
  const tap = server.tap(undefined, { capacity: 30 });
  server.at(server.now, () => players.forEach((player) => player.resume()));
  stall(server, 3);
  const blocks = [];
  for await (const block of tap) if (blocks.push(block) && block[1].at(-1) > 140000) break;
  const [streams, list] = joinBlocks(blocks).map((samples) => samples.filter((sample) => sample > 0));
  t.same([streams[0], countJumps(streams, 16), list[0], countJumps(list)], [16, 0, 1, 0]);
  t.ok(streams.length >= 140000);
  players.forEach((player) => player.stop());
  await Promise.all(players.map((player) => player.ended));
  await assertNothingLeft(t, server, folder);
});

t.test('a seek, and a file that fails, live', async (t) => {
  const server = await bootFor(t, LIVE);
  const path = await write(
    'steps.wav',
    samplesOf(8000 * 200, (frame) => (frame < 8000 * 100 ? 0.25 : 0.5)),
    8000,
  );
  const player = await playFile(server, path);
  player.seek(101);
  await until(() => player.position > 101.05);
  t.ok(Math.abs((await server.snapshot()).channels[0].at(-1) - 0.5) < 1e-4);
  truncateSync(path, 0);
  player.seek(0);
  await t.rejects(player.ended, { code: 'INVALID_FILE', message: /steps\.wav/ });
  t.same(await takeFailures(server), ['INVALID_FILE']);
});

t.test('a stock server plays a file from a buffer, and a playlist with no gap', async (t) => {
  const jack = await startJack();
  const server = await spawn({ env: jack.env, timeout: 60 });
  t.teardown(() => server.quit().then(() => jack.stop()));
  const player = await playFile(server, await write('level.wav', constant(441, 0.25), 44100), { loop: true });
  const bus = server.controlBus(2);
  const probe = synthDef('probe', () => Out.kr(bus, A2K.kr(In.ar(0, 2))));
  await server.load(probe);
  server.synth(probe, {}, { addAction: 'tail' });
  await until(async () => (await bus.get()).every((value) => value === 0.25));
  player.stop();
  await player.ended;
  t.match(await server.request(['/b_query', 0]), { buffers: [{ frames: 0 }] });

  const counting = samplesOf(30000, (frame) => frame + 1);
  const parts = [await write('one.wav', counting.slice(0, 10007)), await write('two.wav', counting.slice(10007))];
  const tap = server.tap(undefined, { capacity: 30 });
  const blocks = [];
  const playlist = await playFiles(server, parts);
  for await (const block of tap) if (blocks.push(block) && block[0].includes(counting.length)) break;
  await playlist.ended;
  const heard = joinBlocks(blocks)[0].filter((sample) => sample > 0);
  t.same([heard.length, maxDifference(heard, counting)], [counting.length, 0]);
});

t.test('a score plays a file from a buffer, with its pitch, fades, pause, seek and stop', async (t) => {
  const tone = await write('tone.wav', sine(96000, 1000, 96000), 96000);
  const steps = await write(
    'two.wav',
    samplesOf(96000, (frame) => (frame < 48000 ? 0.25 : 0.5)),
  );
  const positions = [];
  const score = await Score.build({ duration: 1.5 }, async (server) => {
    await playFile(server, tone, { out: server.outputBus.channel(0), fadeIn: 0.2, fadeOut: 0.2 });
    const player = await playFile(server, steps, { out: 1, loop: true });
    server.at(0.2, () => player.pause());
    server.at(0.4, () => (player.seek(1.8), player.resume()));
    server.at(1, () => player.stop());
    await server.advance(0.3);
    positions.push(player.position);
  });
  const [left, right] = (await render({ strict: true }, score)).channels;
  t.ok(Math.abs(frequencyOf(left.subarray(0, 48000), 48000) - 1000) < 0.1);
  const levels = [0, 24000, 47800, 60000].map((frame) => peak(left.subarray(frame, frame + 100)));
  t.ok(maxDifference(levels, [0, 0.5, 0, 0]) < 0.03, String(levels));
  t.ok(
    maxDifference(
      [0.1, 0.3, 0.5, 0.8, 1.2].map((time) => right[time * 48000]),
      [0.25, 0, 0.5, 0.25, 0],
    ) < 1e-6,
  );
  t.same(positions, [0.2]);
});

t.test('a score has no playlist, since it never learns that a file has ended', async (t) => {
  const path = await write('only.wav', constant(480, 0.25));
  await t.rejects(
    Score.build({ duration: 1 }, (server) => playFiles(server, [path])),
    { code: 'UNSUPPORTED', message: /playFile, or render/ },
  );
});
