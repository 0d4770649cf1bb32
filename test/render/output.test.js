import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { readSoundFile, render, soundFileInfo, writeSoundFile } from 'node-scsynth';
import t from 'tap';
import { layoutOf, nativeEncodingOf } from '../../dist/soundfile/formats.js';
import { waveHeader } from '../../dist/soundfile/stream-headers.js';
import { maxDifference, peak, temporaryFolder } from '../support/engine.js';
import { joinBlocks, level, noise, playing, sameBits, thru } from '../support/signals.js';
import { readWithSox, sox } from '../support/sox.js';

const STEPS = { int16: 2 ** -15, int24: 2 ** -23, int32: 2 ** -24, float: 2 ** -24 };
const short = { duration: 0.8001, seed: 1 };
const expected = await render(short, playing(noise));

t.test('every format holds the samples, as sox reads them', async (t) => {
  const folder = temporaryFolder(t);
  const magic = { wav: 'RIFF', AIF: 'FORM', flac: 'fLaC', rf64: 'RF64', w64: 'riff', caf: 'caff' };
  for (const [ending, start] of Object.entries(magic)) {
    for (const sampleFormat of ending === 'flac' ? ['int16', 'int24'] : Object.keys(STEPS)) {
      const output = join(folder, `${sampleFormat} 100%s é.${ending}`);
      const result = await render({ ...short, output, sampleFormat }, playing(noise));
      const type = ending === 'rf64' ? join(folder, 'rf64.wav') : output;
      if (type !== output) fs.copyFileSync(output, type);
      const { sampleRate, channels } = readWithSox(type);
      // sox raises the float samples of these two formats to a peak of 32767 / 32768.
      const gain =
        sampleFormat === 'float' && ['w64', 'caf'].includes(ending) ? 32767 / 32768 / peak(expected.channels[0]) : 1;
      const wanted = expected.channels.map((samples) => samples.map((sample) => sample * gain));
      const error = Math.max(...channels.map((samples, i) => maxDifference(samples, wanted[i]))) / gain;
      t.same(
        [fs.readFileSync(output).toString('latin1', 0, 4), sampleRate, result.frames, error <= STEPS[sampleFormat]],
        [start, 48000, 38405, true],
        `${ending} ${sampleFormat}`,
      );
    }
  }
});

t.test('the default is float, which loses nothing, and equal renders give equal files', async (t) => {
  const output = pathToFileURL(join(temporaryFolder(t), 'a.wav'));
  await render({ ...short, output }, playing(noise));
  t.ok(sameBits((await readSoundFile(output)).channels, expected.channels));
  t.notOk(fs.readFileSync(output).subarray(0, 200).includes('PEAK'), 'no chunk that holds the time of day');
});

t.test('integers clip, and the result says so', async (t) => {
  const output = join(temporaryFolder(t), 'a.wav');
  const options = { duration: 0.01, outputs: 1, output };
  const result = await render({ ...options, sampleFormat: 'int16' }, playing(level, { value: -3 }));
  t.same(result, { sampleRate: 48000, channels: 1, frames: 480, duration: 0.01, peak: 3, clippedSamples: 480 });
  t.same(new Set(readWithSox(output).channels[0]), new Set([-1]));
  t.match(await render(options, playing(level, { value: -3 })), { peak: 3, clippedSamples: 0 });
  await writeSoundFile(output, { sampleRate: 8000, channels: [[NaN, Infinity, 0.5]] }, { sampleFormat: 'int16' });
  t.same([...readWithSox(output).channels[0]], [0, 32767 / 32768, 0.5]);
});

t.test('an empty render is a valid file', async (t) => {
  for (const ending of ['wav', 'aiff', 'flac']) {
    const output = join(temporaryFolder(t), `a.${ending}`);
    await render({ duration: 0, output }, () => {});
    t.same(await soundFileInfo(output), { sampleRate: 48000, channels: 2, frames: 0, duration: 0 }, ending);
  }
});

t.test('past 4 GB a WAV file is RF64, and AIFF is refused before any work', async (t) => {
  const folder = temporaryFolder(t);
  const layout = layoutOf('a.wav', {}, 48000, 2);
  const formatNumber = (...args) => nativeEncodingOf(...args).format;
  t.equal(formatNumber(layout, 2 ** 29), formatNumber({ ...layout, format: 'rf64' }, 1));
  t.not(formatNumber(layout, 2 ** 28), formatNumber(layout, 2 ** 29));
  const sparse = join(folder, 'long.wav');
  const header = waveHeader(layout, 2 ** 30);
  fs.writeFileSync(sparse, header);
  fs.truncateSync(sparse, header.length + 2 ** 33);
  t.equal((await soundFileInfo(sparse)).frames, 2 ** 30, "a stream's header for 8 GB");
  await t.rejects(render({ duration: 6000, output: join(folder, 'a.aiff') }, t.fail), { code: 'LIMIT_EXCEEDED' });
});

t.test('a failed render leaves the old file, and nothing else', async (t) => {
  const folder = temporaryFolder(t);
  const output = join(folder, 'a.wav');
  fs.writeFileSync(output, 'good', { mode: 0o640 });
  const isUntouched = (how) =>
    t.same([fs.readdirSync(folder), fs.readFileSync(output, 'utf8')], [['a.wav'], 'good'], how);
  const controller = new AbortController();
  const onProgress = ({ time }) => time > 2 && controller.abort();
  await t.rejects(
    render({ duration: 60, output, signal: controller.signal, onProgress }, () => {}),
    { code: 'ABORTED' },
  );
  isUntouched('aborted');
  await t.rejects(
    render({ duration: 1, output }, () => Promise.reject(new Error('mine'))),
    { message: 'mine' },
  );
  isUntouched('the build threw');

  const child = (limit, options) => {
    const source = `import { render } from 'node-scsynth'; import { noise, playing } from './test/support/signals.js';
      process.on('SIGXFSZ', () => {});
      await render({ duration: 20, output: process.argv[1], ${options} }, playing(noise)).catch((e) => console.log(e.message));`;
    const args = [`--fsize=${limit}`, process.execPath, '--input-type=module', '-e', source, output];
    return `${spawnSync('prlimit', args, { cwd: new URL('../..', import.meta.url), timeout: 100_000 }).stdout}`;
  };
  for (const format of ['wav', 'flac']) {
    t.match(child(500_000, `format: '${format}'`), /Cannot write .*a\.wav: File too large/);
    isUntouched(`no room for ${format}`);
  }
  t.equal(child('unlimited', 'onProgress: () => process.exit()'), '');
  isUntouched('the process exited');

  fs.symlinkSync('a.wav', join(folder, 'link.wav'));
  await render({ duration: 0.1, output: join(folder, 'link.wav') }, () => {});
  t.same(
    [(await soundFileInfo(output)).frames, fs.statSync(output).mode & 0o777],
    [4800, 0o640],
    'keeps link and mode',
  );
});

t.test('aborts and terminated workers, at any moment of the file work, leave no damage', async (t) => {
  const folder = temporaryFolder(t);
  const [input, output] = [join(folder, 'in.flac'), join(folder, 'out.flac')];
  await render({ duration: 5, output: input }, playing(noise));
  const codes = new Set();
  for (let wait = 0; wait < 30; wait++) {
    const options = { input, output, duration: 1e4, signal: AbortSignal.timeout(wait * 2) };
    codes.add(await render(options, playing(thru)).catch((error) => error.code));
  }
  t.same([codes, fs.readdirSync(folder)], [new Set(['ABORTED']), ['in.flac']]);

  const source = `const { parentPort, workerData: { url, input, output } } = require('node:worker_threads');
    import(url).then(({ render }) => render({ input, output, duration: 1e4, onProgress: () => parentPort.postMessage(0) },
      (server) => server.record(output + '.wav')));`;
  const workerData = { url: new URL('../../dist/index.js', import.meta.url).href, input, output };
  const worker = new Worker(source, { eval: true, workerData });
  await once(worker, 'message');
  await worker.terminate();
  t.notOk(fs.existsSync(output));
});

t.test('a wrong output is refused before the build', async (t) => {
  const folder = temporaryFolder(t);
  fs.mkdirSync(join(folder, 'folder.wav'));
  for (const [name, options, message] of [
    ['no/a.wav', {}, /folder does not exist/],
    ['folder.wav', {}, /not a regular file/],
    ['a.xyz', {}, /ending.*format option/],
    ['a.flac', { sampleFormat: 'float' }, /'int24', 'int16'/],
    ['a.flac', { outputs: 9 }, /1 to 8 channels/],
    ['a.wav', { outputs: 0 }, /channels/],
  ]) {
    await t.rejects(render({ duration: 1, output: join(folder, name), ...options }, t.fail), { message });
  }
  t.same(fs.readdirSync(folder), ['folder.wav']);
});

t.test('input from a file, which may be the output too', async (t) => {
  const path = join(temporaryFolder(t), 'in.wav');
  sox(['-n', '-r', 44100, '-b', 16, path, 'synth', 1.7, 'sine', 300, 'sine', 500]);
  const original = readWithSox(path);
  t.match(await render({ input: path, output: path }, playing(thru)), { sampleRate: 44100, frames: 74970 });
  t.ok(sameBits((await readSoundFile(path)).channels, original.channels));
  await t.rejects(render({ input: path, sampleRate: 48000 }, t.fail), {
    message: /in\.wav has a sample rate of 44100/,
  });
  await t.rejects(render({ input: `${path}x` }, t.fail), { code: 'FILE_NOT_FOUND' });
});

t.test('a stream gets the same samples as a file', async (t) => {
  const folder = temporaryFolder(t);
  const loud = playing(noise, { amp: 1.1 });
  for (const [format, sampleFormat] of [
    ...Object.keys(STEPS).map((each) => ['wav', each]),
    ['rf64', 'int24'],
    ['raw', 'int16'],
  ]) {
    const [output, file, streamed] = [new PassThrough(), join(folder, 'file'), join(folder, 'streamed')];
    const options = { ...short, outputs: 1, format, sampleFormat };
    const [result, bytes] = await Promise.all([render({ ...options, output }, loud), buffer(output)]);
    t.same(result, await render({ ...options, output: file }, loud));
    fs.writeFileSync(streamed, bytes);
    if (format === 'raw') t.ok(bytes.equals(fs.readFileSync(file)), 'raw');
    else t.ok(sameBits((await readSoundFile(streamed)).channels, (await readSoundFile(file)).channels), sampleFormat);
    if (format === 'wav') t.equal(readWithSox(streamed).channels[0].length, 38405);
  }
  const output = new PassThrough({ objectMode: true });
  const [, blocks] = await Promise.all([render({ ...short, output }, playing(noise)), output.toArray()]);
  t.ok(sameBits(joinBlocks(blocks), expected.channels), 'in object mode');
  await t.rejects(render({ ...short, output: new PassThrough(), format: 'aiff' }, t.fail), { code: 'UNSUPPORTED' });
});

t.test('time waits for a slow stream, and a broken one ends the render', async (t) => {
  for (const ending of ['destroy', 'abort']) {
    let server;
    let written;
    const hasWritten = new Promise((resolve) => (written = resolve));
    const output = new Writable({ write: written });
    const controller = new AbortController();
    const rendering = render({ duration: 600, output, signal: controller.signal }, (given) => (server = given));
    await hasWritten;
    await sleep(100);
    t.ok(server.now < 1, 'one chunk at most');
    if (ending === 'destroy') output.destroy(new Error('the reader left'));
    else controller.abort();
    await t.rejects(rendering, { message: ending === 'destroy' ? /output stream: the reader left/ : /aborted/ });
    t.same([output.destroyed, output.writableFinished, server.state], [true, false, 'stopped']);
  }
  const failing = fs.createWriteStream(join(temporaryFolder(t), 'no', 'a.wav'));
  await t.rejects(
    render({ duration: 1, output: failing }, () => {}),
    { message: /ENOENT/ },
  );
  const early = new Writable();
  const rendering = render({ duration: 1, output: early }, () => {});
  early.destroy(new Error('at once'));
  await t.rejects(rendering, { code: 'COMMAND_FAILED', message: /at once/ }, 'also before the render has begun');
});
