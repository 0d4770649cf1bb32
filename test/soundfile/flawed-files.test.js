// Sound files that are padded, cut or unusual, and that players and stock scsynth read all the same.
import fs from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { readSoundFile, render, soundFileInfo } from 'node-scsynth';
import { DiskIn, Out, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { maxDifference, temporaryFolder } from '../support/engine.js';
import { playing, thru } from '../support/signals.js';
import { readWithSox, sox } from '../support/sox.js';

const folder = temporaryFolder(t);
const put = (name, ...parts) => (fs.writeFileSync(join(folder, name), Buffer.concat(parts)), join(folder, name));
const zeros = (size) => Buffer.alloc(size);
const tag = (size, claimed = size) =>
  Buffer.concat([Buffer.from([...Buffer.from('ID3'), 3, 0, 0, 0, 0, claimed >> 7, claimed & 127]), zeros(size)]);

function make(name, ...options) {
  sox(['-R', '-n', '-r', 48000, '-c', 1, ...options, join(folder, name), 'synth', 1, 'pinknoise', 'vol', 0.5]);
  return fs.readFileSync(join(folder, name));
}

const warnings = [];
process.removeAllListeners('warning').on('warning', (warning) => warnings.push(warning));

const streamer = synthDef('streamer', { buffer: 0 }, ({ buffer }) => void Out.ar(0, DiskIn.ar(1, buffer)));
const strictly = { duration: 0, outputs: 1, strict: true };
const readers = {
  readSoundFile: async (path) => (await readSoundFile(path)).channels[0],
  input: async (path) => (await render({ input: path, outputs: 2 }, playing(thru))).channels[0],
  async buffer(path) {
    let data;
    await render(strictly, async (server) => (data = await (await server.buffer({ path })).getData()));
    return data[0];
  },
  async cue(path, frames) {
    const sound = await render({ ...strictly, duration: frames / 48000 }, async (server) => {
      await server.load(streamer);
      server.synth(streamer, { buffer: await server.buffer({ path, cue: true, frames: 8192 }) });
    });
    return sound.channels[0];
  },
};

async function readsAs(t, path, expected) {
  const found = { info: (await soundFileInfo(path)).frames === expected.length };
  for (const [name, read] of Object.entries(readers)) {
    const samples = await read(path, expected.length);
    found[name] = samples.length === expected.length && maxDifference(samples, expected) < 1e-6;
  }
  t.same(found, { info: true, readSoundFile: true, input: true, buffer: true, cue: true }, path.slice(folder.length));
}

t.test('an MP3 file with something before its first frame', async (t) => {
  const [constant, variable] = [make('constant.mp3', '-C', 128), make('variable.mp3', '-C', -4.2)];
  const whole = await readers.readSoundFile(join(folder, 'constant.mp3'));
  await readsAs(t, put('padded.mp3', tag(32), zeros(200), constant), whole);
  await readsAs(t, put('upload', tag(32), tag(9), zeros(70000), constant), whole);
  await readsAs(t, put('STREAM.MP3', Buffer.from('ICY 200 OK\r\n\r\n\xff\xfb\x90', 'latin1'), constant), whole);
  await readsAs(t, put('long-tag.mp3', tag(30, 16000), zeros(9), constant.subarray(0, 3840)), whole.subarray(0, 11520));
  const trimmed = await readers.readSoundFile(put('padded-variable.mp3', tag(32), zeros(200), variable));
  t.equal(trimmed.length, 48000, "the encoder's delay is still taken off");
});

t.test('an MP3 file that is cut in mid-frame, at both ends', async (t) => {
  const bytes = make('constant.mp3', '-C', 128);
  const whole = await readers.readSoundFile(join(folder, 'constant.mp3'));
  const path = put('cut.mp3', bytes.subarray(384 * 2.5, 384 * 30.5));
  const samples = await readers.readSoundFile(path);
  t.equal(samples.length, 27 * 1152);
  // The first frames lack the bits that they keep in earlier ones.
  t.ok(maxDifference(samples.subarray(4 * 1152), whole.subarray(7 * 1152, 30 * 1152)) < 1e-6);
  await readsAs(t, path, samples);
});

t.test('an MP3 file is read to its end, wherever it is damaged and whatever lies in the gap', async (t) => {
  const bytes = make('constant.mp3', '-C', 128);
  const whole = await readers.readSoundFile(join(folder, 'constant.mp3'));
  const tail = (samples) => samples.subarray(-4 * 1152);
  // Headers of a stereo frame at 44,100 Hz, and of one in layer I.
  const falseHeaders = Buffer.from('00fffb900000ffff1000', 'hex');
  const wrong = [];
  for (let at = 2000; at < 10000; at += 397) {
    for (const gap of [zeros(3000), Buffer.alloc(1000, falseHeaders)]) {
      const samples = await readers.readSoundFile(put('gap.mp3', bytes.subarray(0, at), gap, bytes.subarray(at)));
      if (samples.length < whole.length - 1152 || maxDifference(tail(samples), tail(whole)) > 1e-6) wrong.push(at);
    }
  }
  t.same(wrong, []);
  const path = put(
    'gap.mp3',
    tag(32),
    bytes.subarray(0, 3840),
    Buffer.alloc(70000, falseHeaders),
    bytes.subarray(3840),
  );
  const samples = await readers.readSoundFile(path);
  t.equal(samples.length, whole.length, 'a gap between two frames costs none');
  await readsAs(t, path, samples);
  const { channels } = await readSoundFile(path, { startFrame: 30000 });
  t.ok(maxDifference(tail(channels[0]), tail(whole)) < 1e-6, 'also from a frame past the gap');
});

t.test('a FLAC file that is cut short is read as far as it goes, with one warning', async (t) => {
  const bytes = make('whole.flac', '-b', 16);
  const part = bytes.subarray(0, Math.floor(bytes.length * 0.55));
  const expected = readWithSox(join(folder, 'whole.flac')).channels[0].subarray(0, 6 * 4096);
  for (const [path, ending] of [
    [put('cut.flac', part), '24576 frames of 48000.'],
    [put('tagged.flac', tag(32), part), '24576 frames of 48000.'],
    [put('download.flac', part, zeros(100_000)), '24576 frames of 48000.'],
    [put('killed.flac', Buffer.from(part).fill(0, 22, 42)), '24576 frames.'],
  ]) {
    await readsAs(t, path, expected);
    for (const startFrame of [1, 12000, 24570]) {
      const { channels } = await readSoundFile(path, { startFrame, frames: 9 });
      t.same(channels[0], expected.slice(startFrame, startFrame + 9));
    }
    const message = `${path} is cut short. It is read as far as it goes, which is ${ending}`;
    t.same(
      warnings.splice(0).map((warning) => [warning.code, warning.message]),
      [['INVALID_FILE', message]],
    );
  }
  await readers.buffer(put('buffer.flac', part));
  await setImmediate();
  t.match(warnings.splice(0), [{ message: /buffer\.flac is cut short/ }], 'also from the engine');
});

t.test('files with no header, by their ending', async (t) => {
  for (const [name, type] of [
    ['old.au', 'ul'],
    ['call.gsm', 'gsm'],
  ]) {
    const path = put(name, make(`source.${type}`, '-r', 8000));
    const [expected] = readWithSox(join(folder, `source.${type}`)).channels;
    const { sampleRate, channels } = await readSoundFile(path, { startFrame: 1001 });
    t.same([sampleRate, channels[0]], [8000, expected.slice(1001)], name);
  }
});

t.test('the root note and the loop', async (t) => {
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const wave = (name, chunk) => {
    const bytes = Buffer.concat([make('plain.wav', '-b', 16), Buffer.from('smpl'), words(chunk.length), chunk]);
    bytes.writeUInt32LE(bytes.length - 8, 4);
    return soundFileInfo(put(name, bytes));
  };
  const size = { sampleRate: 48000, channels: 1, frames: 48000, duration: 1 };
  const head = (loops) => [0, 0, 20833, 57, 2 ** 30, 0, 0, loops, 0];
  t.strictSame(await wave('looped.wav', words(...head(1), 0, 0, 100, 1099, 0, 0)), {
    ...size,
    rootNote: 57.25,
    loop: { startFrame: 100, endFrame: 1100 },
  });
  t.strictSame(await wave('one-shot.wav', words(...head(0))), { ...size, rootNote: 57.25 });
  t.same((await wave('past.wav', words(...head(1), 0, 0, 9, 99999, 0, 0))).loop, { startFrame: 9, endFrame: 48000 });
  t.strictSame(await soundFileInfo(join(folder, 'plain.wav')), size);

  const marks = Buffer.from('4d41524b 00000012 0002 0001 00000064 0000 0002 0000044c 0000'.replaceAll(' ', ''), 'hex');
  const instrument = Buffer.from(
    '494e5354 00000014 39e7007f017f0000 000100010002 000000000000'.replaceAll(' ', ''),
    'hex',
  );
  const aiff = Buffer.concat([make('plain.aiff', '-b', 16), marks, instrument]);
  aiff.writeUInt32BE(aiff.length - 8, 4);
  t.match(await soundFileInfo(put('looped.aiff', aiff)), {
    rootNote: 57.25,
    loop: { startFrame: 100, endFrame: 1100 },
  });
});
