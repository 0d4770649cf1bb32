import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { readSoundFile } from 'node-scsynth';
import t from 'tap';
import { bootFor, takeFailures, temporaryFolder } from '../support/engine.js';
import { countJumps, counter, joinBlocks, tone } from '../support/signals.js';
import { readWithSox } from '../support/sox.js';
import { stall } from '../support/waiting.js';

async function playOn(server, seconds) {
  for (const end = server.now + seconds; server.now < end;) await sleep(20);
}

async function counting(t) {
  const server = await bootFor(t, { driver: 'null', defs: [counter] });
  await server.synth(counter).started;
  return server;
}

function child(source, path, limit = 'unlimited') {
  const program = `import { boot } from 'node-scsynth'; import { counter, playing } from './test/support/signals.js';
    const server = await boot({ driver: 'null' });
    await playing(counter, { scale: 2 ** -23 })(server);
    await server.sync();
    const path = process.argv[1];
    ${source}`;
  const args = [`--fsize=${limit}`, process.execPath, '--input-type=module', '-e', program, path];
  return spawn('prlimit', args, { cwd: new URL('../..', import.meta.url), stdio: ['ignore', 'pipe', 'inherit'] });
}

t.test('a stall of 2 s: a recording loses nothing, and a small tap counts what it drops', async (t) => {
  const server = await counting(t);
  const folder = temporaryFolder(t);
  const recording = await server.record(join(folder, 'a.wav'), { capacity: 30 });
  const usual = await server.record(join(folder, 'b.wav'));
  const small = await server.record(join(folder, 'c.wav'), { capacity: 0 });
  const tap = server.tap(undefined, { capacity: 0.2 });
  let told = 0;
  const blocks = tap.on('overrun', (frames) => (told += frames)).toArray();
  await playOn(server, 0.1);
  stall(server, 2);
  await playOn(server, 0.1);
  const [stopped, lossy] = await Promise.all([usual.stop(), small.stop()]);
  t.same(new Set(await takeFailures(server)), new Set(['DROPPED']));
  await server.quit();

  for (const { path } of [recording, usual]) {
    const [left] = (await readSoundFile(path)).channels;
    t.same(
      [left.length > 2.2 * 48000, countJumps(left)],
      [true, 0],
      path === usual.path ? 'stopped' : 'finished by quit()',
    );
  }
  t.same([stopped.droppedFrames, lossy.droppedFrames > 48000], [0, true]);
  const [heard] = joinBlocks(await blocks);
  t.ok(tap.droppedFrames > 48000);
  t.same(
    [heard.at(-1) - heard[0] + 1 - heard.length, told],
    [tap.droppedFrames, tap.droppedFrames],
    'the count is exact',
  );
});

t.test('a feed plays every frame in order, and counts the gap of a stall', async (t) => {
  const server = await bootFor(t, { driver: 'null', outputs: 1 });
  const tap = server.tap(undefined, { capacity: 60 });
  const feed = server.feed(undefined, { capacity: 0.1 });
  function* source() {
    for (let piece = 0; piece < 40; piece++) {
      if (piece === 25) stall(server, 0.5);
      yield new Float32Array(1000).map((_, i) => piece * 1000 + i + 1);
    }
  }
  await pipeline(Readable.from(source()), feed);
  await tap.close();
  const [heard] = joinBlocks(await tap.toArray());
  const played = heard.filter(Boolean);
  t.same([played.length, countJumps(played)], [40000, 0]);
  t.ok(feed.starvedFrames > 10000);
  t.equal(heard.indexOf(40000) - heard.indexOf(1) + 1 - 40000, feed.starvedFrames, 'the count is exact');
});

t.test('a meter and a snapshot', async (t) => {
  const server = await bootFor(t, { driver: 'null', defs: [tone] });
  await server.synth(tone, { freq: 1500 }).started;
  const [{ peak }] = await once(server.meter(), 'levels');
  t.same(
    peak.map((value) => value.toFixed(2)),
    ['0.50', '0.25'],
  );
  const { frequencies, db } = (await server.snapshot()).spectrum();
  t.equal(frequencies[db[0].indexOf(Math.max(...db[0]))], 1500);
});

t.test('after SIGKILL a recording plays up to its last second', async (t) => {
  const base = join(temporaryFolder(t), 'killed');
  const endings = ['.wav', '.aiff', '.flac'];
  const recorder = child(
    `const all = await Promise.all(${JSON.stringify(endings)}.map((ending) => server.record(path + ending)));
    setInterval(() => all.every(({ duration }) => duration >= 2) && console.log(all[0].duration), 20);`,
    base,
  );
  const seconds = parseFloat((await once(recorder.stdout, 'data'))[0]);
  recorder.kill('SIGKILL');
  await once(recorder, 'exit');
  for (const ending of endings) {
    for (const { channels } of [readWithSox(base + ending), await readSoundFile(base + ending)]) {
      t.same([channels[0].length > (seconds - 1) * 48000, countJumps(channels[0], 2 ** -23)], [true, 0], ending);
    }
  }
});

t.test('a full disk ends a recording with the cause, and the sound goes on', async (t) => {
  const path = join(temporaryFolder(t), 'full.wav');
  const recorder = child(
    `process.on('SIGXFSZ', () => {});
    server.on('fail', ({ code }) => console.log('fail', code));
    await (await server.record(path)).ended.catch(({ message }) => console.log(message));
    console.log((await server.status()).synths);
    await server.quit();`,
    path,
    150_000,
  );
  t.match(
    (await recorder.stdout.toArray()).join(''),
    /^fail COMMAND_FAILED\nCannot write .*full\.wav: File too large\n1\n$/,
  );
  t.ok(readWithSox(path).channels[0].length >= 12000, 'what was written stays');
});
