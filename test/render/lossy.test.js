// Ogg Vorbis, Opus and MP3, as sox and opusdec decode them, and compressed sound in streams.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer, get } from 'node:http';
import { join } from 'node:path';
import { PassThrough, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { readSoundFile, render, soundFileInfo, writeSoundFile } from 'node-scsynth';
import t from 'tap';
import { bootFor, frequencyOf, rms, temporaryFolder } from '../support/engine.js';
import { noise, playing, sameBits, tone } from '../support/signals.js';
import { readWithSox } from '../support/sox.js';

const LOSSY = ['ogg', 'opus', 'mp3'];
const folder = temporaryFolder(t);

function decode(path) {
  if (!path.endsWith('.opus')) return readWithSox(path);
  execFileSync('opusdec', ['--quiet', '--float', path, `${path}.wav`]);
  return readWithSox(`${path}.wav`);
}

/** The tone is 1000 Hz, at 0.5 on the left and 0.25 on the right. An MP3 decoder may add silence at both ends. */
function holdsTone(t, path, frames) {
  const { sampleRate, channels } = decode(path);
  const middle = channels.map((samples) => samples.subarray(9600, 33600));
  const extra = channels[0].length - frames;
  t.same(
    [sampleRate, path.endsWith('.mp3') ? extra >= 0 && extra < 4 * 1152 : extra === 0],
    [48000, true],
    `${path.slice(folder.length)}, with ${extra} frames more`,
  );
  // LAME lowers the level by up to 5%, to keep its decoded peaks from clipping.
  const isNear = (samples, level) => Math.abs((rms(samples) * Math.SQRT2) / level - 1) < 0.06;
  t.same(
    middle.map((samples, i) => [Math.round(frequencyOf(samples, 48000)), isNear(samples, [0.5, 0.25][i])]),
    Array(2).fill([1000, true]),
  );
}

t.test('render, writeSoundFile, record and streams', async (t) => {
  const options = { duration: 1.0001 };
  const sound = await render(options, playing(tone));
  for (const format of LOSSY) {
    const path = (name) => join(folder, `${name}.${format}`);
    t.match(await render({ ...options, output: path('render') }, playing(tone)), { frames: 48005, clippedSamples: 0 });
    await writeSoundFile(path('write'), sound, { quality: 0.9 });
    const output = new PassThrough();
    const [bytes] = await Promise.all([buffer(output), render({ ...options, output, format }, playing(tone))]);
    fs.writeFileSync(path('stream'), bytes);
    const server = await bootFor(t, { defs: [tone] });
    server.synth(tone);
    const recording = await server.record(path('record'), { ...options, quality: 0.5 });
    await server.advance(1.5);
    await recording.ended;
    for (const name of ['render', 'write', 'stream', 'record']) holdsTone(t, path(name), 48005);
    t.equal((await soundFileInfo(path('render'))).frames, 48005, 'and reads back at its exact length');
  }
});

t.test('quality sets the bit rate', async (t) => {
  const sound = await render({ duration: 2, seed: 1 }, playing(noise));
  sound.channels[1].reverse();
  const kilobits = async (format, quality) => {
    await writeSoundFile(join(folder, 'rate'), sound, { format, quality });
    return (fs.statSync(join(folder, 'rate')).size * 8) / 2000;
  };
  for (const [format, rates] of Object.entries({ ogg: [64, 192, 500], opus: [32, 166, 256], mp3: [32, 192, 320] })) {
    const found = [await kilobits(format, 0), await kilobits(format, undefined), await kilobits(format, 1)];
    const slack = format === 'mp3' ? 1.05 : 1.6;
    t.ok(
      found.every((rate, i) => rate < rates[i] * slack && rate > rates[i] / slack),
      `${format}: ${found}`,
    );
  }
});

t.test('no sound, very little, and samples that are out of range', async (t) => {
  for (const format of LOSSY) {
    const path = join(folder, `odd.${format}`);
    t.match(await writeSoundFile(path, { sampleRate: 8000, channels: [[]] }), { frames: 0 }, format);
    await writeSoundFile(path, { sampleRate: 8000, channels: [new Float32Array(700)] });
    t.match(await soundFileInfo(path), { frames: 700, sampleRate: 8000 });
    const wild = new Float32Array(9000).map((_, i) => [NaN, Infinity, -1e30, 0.5][i % 4]);
    t.match(await writeSoundFile(path, { sampleRate: 48000, channels: [wild] }), { clippedSamples: 6750 });
    t.ok((await readSoundFile(path)).channels[0].every(Number.isFinite));
  }
});

t.test('what a format cannot hold is refused before the build', async (t) => {
  for (const [name, options, message] of [
    ['a.opus', { sampleRate: 44100 }, /rates 8000, 12000, 16000, 24000, 48000 for the format opus, received 44100/],
    ['a.mp3', { sampleRate: 96000 }, /44100, 48000 for the format mp3/],
    ['a.mp3', { outputs: 3 }, /1 to 2 channels/],
    ['a.ogg', { sampleRate: 384000 }, /1000 to 200000/],
    ['a.ogg', { quality: 5 }, /from 0 to 1 for quality/],
    ['a.ogg', { sampleFormat: 'int16' }, /ogg has no sampleFormat. It takes the option quality/],
    ['a.wav', { quality: 1 }, /wav has no quality/],
  ]) {
    const rendering = render({ duration: 1, output: join(folder, name), ...options }, t.fail);
    await t.rejects(rendering, { code: 'INVALID_ARGUMENT', message });
  }
});

t.test('a FLAC stream loses nothing, and tells its length', async (t) => {
  const [output, file, streamed] = [new PassThrough(), join(folder, 'file.flac'), join(folder, 'streamed.flac')];
  const options = { duration: 2, seed: 1, format: 'flac' };
  const [bytes] = await Promise.all([buffer(output), render({ ...options, output }, playing(noise))]);
  await render({ ...options, output: file }, playing(noise));
  fs.writeFileSync(streamed, bytes);
  t.ok(sameBits(readWithSox(streamed).channels, readWithSox(file).channels));
  t.equal(Number(execFileSync('sox', ['--i', '-s', streamed])), 96000);
});

t.test('a web service can answer 400, and learns that its client has gone', async (t) => {
  const builds = {
    '/throws': () => Promise.reject(new Error('no such piece')),
    '/fails': (server) => server.send(['/s_new', 'nothing', 1000, 0, 1]),
    '/long': playing(noise),
  };
  const service = createServer(async (request, response) => {
    const [path, format] = request.url.split('?');
    try {
      await render({ duration: 1e5, output: response, format, strict: true }, builds[path]);
    } catch (error) {
      if (!response.headersSent) response.writeHead(400).end(error.message);
      service.emit('failed', error);
    }
  }).listen(0, '127.0.0.1');
  await once(service, 'listening');
  t.teardown(() => service.close());
  const ask = async (path) =>
    (await once(get({ host: '127.0.0.1', port: service.address().port, path, agent: false }), 'response'))[0];
  for (const format of ['wav', 'ogg']) {
    for (const [path, message] of Object.entries({ '/throws': /no such piece/, '/fails': /nothing/ })) {
      const response = await ask(`${path}?${format}`);
      t.match([response.statusCode, String(await buffer(response))], [400, message]);
    }
    const response = await ask(`/long?${format}`);
    response.destroy();
    t.match((await once(service, 'failed'))[0], { code: 'ABORTED', message: /its reader has gone/ });
  }
});

t.test('a reader that leaves ends a render that is waiting, or has not begun', async (t) => {
  const output = new PassThrough();
  const build = () => new Promise(() => output.destroy());
  await t.rejects(render({ duration: 1, output }, build), { code: 'ABORTED' });
  await t.rejects(render({ duration: 1, output }, playing(noise)), { code: 'ABORTED' });
  const untouched = new Writable({ write: t.fail });
  await t.rejects(render({ duration: 1, output: untouched }, () => Promise.reject(new Error('mine'))));
  t.same([untouched.writable, untouched.eventNames()], [true, []], 'no listener stays on a stream that is left open');
});
