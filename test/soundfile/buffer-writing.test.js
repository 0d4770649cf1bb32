// What buffers and DiskOut write, when the format is hard on its encoder or the disk fills.
import fs from 'node:fs';
import { join } from 'node:path';
import { readSoundFile, soundFileInfo } from 'node-scsynth';
import t from 'tap';
import { runProgram } from '../support/child.js';
import { bootFor, temporaryFolder } from '../support/engine.js';

const folder = temporaryFolder(t);

t.test('a minute of Ogg, and samples that no encoder expects', async (t) => {
  const server = await bootFor(t, { driver: 'null' });
  const path = join(folder, 'minute.ogg');
  await server.request(['/b_write', (await server.buffer({ frames: 60 * 48000 })).id, path, 'ogg', 'vorbis']);
  t.equal((await soundFileInfo(path)).duration, 60);

  const wild = new Float32Array(9000).map((_, i) => [NaN, Infinity, -1e30, 0.5][i % 4]);
  const { id } = await server.buffer({ data: [wild] });
  await server.request(['/b_write', id, path, 'wav', 'ulaw']);
  await server.request(['/b_write', id, path, 'ogg', 'vorbis']);
  t.equal((await soundFileInfo(path)).frames, 9000);

  const old = fs.readFileSync(path);
  for (const options of [
    { frames: 9, channels: 300 },
    { data: [wild], sampleRate: 384000 },
  ]) {
    const writing = server.request(['/b_write', (await server.buffer(options)).id, path, 'ogg', 'vorbis']);
    await t.rejects(writing, { code: 'INVALID_ARGUMENT', message: /does not take/ });
  }
  t.ok(fs.readFileSync(path).equals(old), 'a refused format leaves the old file');
});

t.test('a buffer takes the lossy endings that a render takes', async (t) => {
  const server = await bootFor(t);
  const buffer = await server.buffer({ data: [new Float32Array(48000).map((_, i) => Math.sin(i / 20) / 2)] });
  for (const [name, codec] of Object.entries({ 'tone.opus': 'OpusHead', 'tone.oga': 'vorbis' })) {
    const path = join(folder, name);
    await buffer.write(path);
    t.match(fs.readFileSync(path).toString('latin1', 0, 64), codec);
    const { channels } = await readSoundFile(path);
    t.equal(channels[0].length, 48000);
    t.ok(
      channels[0].subarray(4000, 44000).every((sample, i) => Math.abs(sample - Math.sin((i + 4000) / 20) / 2) < 0.05),
    );
  }
});

t.test('a full disk is reported once, also if it shows only at the close', async (t) => {
  const { stdout } = await runProgram(`
    import { execFileSync } from 'node:child_process';
    import { boot } from 'node-scsynth';
    import { DiskOut, synthDef, WhiteNoise } from 'node-scsynth/synthdef';
    process.chdir(${JSON.stringify(folder)});
    const tell = (how) => (error) => console.log(how, error.code, error.message.replace(/^.*\\//, ''));
    const server = (await boot({ driver: 'offline' })).on('fail', tell('event'));
    await server.load(synthDef('taker', { to: 0 }, ({ to }) => void DiskOut.ar(to, WhiteNoise.ar())));
    const noise = await server.buffer({ data: [new Float32Array(4000).map((_, i) => Math.sin(i * i) / 2)] });
    const take = async (path, seconds) => {
      const to = await server.buffer({ frames: 2048 });
      await to.write(path, { frames: 0, leaveOpen: true });
      const synth = server.synth('taker', { to });
      await server.advance(seconds);
      synth.free();
      await server.advance(0.01);
      return to;
    };
    execFileSync('prlimit', ['--pid', process.pid, '--fsize=4096:']);
    for (const path of ['a.wav', 'a.flac']) await noise.write(path).catch(tell('write'));
    await server.request(['/b_write', noise.id, 'a.ogg', 'ogg', 'vorbis']).catch(tell('write'));
    // FLAC's encoder holds back its first 4096 frames.
    await (await take('closed.flac', 0.07)).close().catch(tell('close'));
    await (await take('freed.flac', 0.07)).free();
    await (await take('long.wav', 1)).free();
    await take('left.flac', 0.07);
    await server.quit();
    execFileSync('prlimit', ['--pid', process.pid, '--fsize=unlimited:']);`);
  const reports = [
    ...['a.wav', 'a.flac', 'a.ogg'].map((name) => ['write', name]),
    ['close', 'closed.flac'],
    ...['freed.flac', 'long.wav', 'left.flac'].map((name) => ['event', name]),
  ];
  t.equal(stdout, reports.map(([how, name]) => `${how} COMMAND_FAILED ${name}: File too large\n`).join(''));
});
