// Sound files with no addon, against libsndfile in the addon and against sox.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { temporaryFolder } from '../support/engine.js';
import { sameBits } from '../support/signals.js';
import { importPackage, withoutAddon } from './support.js';

const [own, bare] = [await importPackage(), await withoutAddon(t)];
const folder = temporaryFolder(t);
const samples = Float32Array.from({ length: 1001 }, (_, i) => Math.sin(i) * 1.2 * 0.98 ** (i % 700));
samples.set([1, -1, NaN, Infinity, 2 ** -32, 3 * 2 ** -32]);
const sound = { sampleRate: 44100, channels: [samples, samples.map((x) => -x / 3), samples.toReversed()] };

async function readsAlike(t, path) {
  t.strictSame(await bare.soundFileInfo(path), await own.soundFileInfo(path), path);
  const part = { startFrame: 7, frames: 5000 };
  t.ok(sameBits((await bare.readSoundFile(path, part)).channels, (await own.readSoundFile(path, part)).channels));
}

t.test('it writes the samples that the addon writes, and reads them alike', async (t) => {
  for (const format of ['wav', 'aiff', 'rf64']) {
    for (const sampleFormat of ['int16', 'int24', 'int32', 'float']) {
      const [ours, theirs] = ['bare', 'own'].map((name) => join(folder, `${name} ${sampleFormat}.${format}`));
      const options = { sampleFormat };
      t.strictSame(await bare.writeSoundFile(ours, sound, options), await own.writeSoundFile(theirs, sound, options));
      t.ok(sameBits((await own.readSoundFile(ours)).channels, (await own.readSoundFile(theirs)).channels), ours);
      await readsAlike(t, theirs);
    }
  }
});

t.test("it reads sox's files", async (t) => {
  const kinds = [
    '-b 8 a.wav',
    '-b 24 -c 4 b.wav',
    '-e float -b 64 c.wav',
    '-b 8 d.aiff',
    '-b 24 e.aifc',
    '-e float -b 64 f.aifc',
  ];
  for (const kind of kinds) {
    execFileSync('sox', `-n -r 22050 ${kind} synth 0.01 sine 440 gain -3`.split(' '), { cwd: folder });
    await readsAlike(t, join(folder, kind.split(' ').at(-1)));
  }
});

t.test('a root note and a loop', async (t) => {
  const path = join(folder, 'looped.wav');
  await own.writeSoundFile(path, sound);
  const chunk = Buffer.alloc(68);
  chunk.write('smpl');
  for (const [at, value] of [
    [4, 60],
    [20, 57],
    [24, 2 ** 30],
    [36, 1],
    [52, 100],
    [56, 899],
  ])
    chunk.writeUInt32LE(value, at);
  const bytes = Buffer.concat([readFileSync(path), chunk]);
  bytes.writeUInt32LE(bytes.length - 8, 4);
  writeFileSync(path, bytes);
  t.has(await bare.soundFileInfo(path), { rootNote: 57.25, loop: { startFrame: 100, endFrame: 900 } });
  await readsAlike(t, path);
});

t.test('FLAC goes through scsynth, with the same samples', async (t) => {
  const [ours, theirs] = [join(folder, 'öurs.flac'), join(folder, 'theirs.flac')];
  for (const sampleFormat of ['int16', 'int24']) {
    const written = await own.writeSoundFile(ours, sound, { sampleFormat });
    t.strictSame(await bare.writeSoundFile(theirs, sound, { sampleFormat }), written);
    t.strictSame(await own.readSoundFile(theirs), await bare.readSoundFile(ours));
  }
  await bare.writeSoundFile(theirs, { sampleRate: 44100, channels: [new Float32Array(), new Float32Array()] });
  t.match(execFileSync('soxi', [theirs], { encoding: 'utf8' }), /Channels +: 2\n.*: 44100\n.*24-bit/, 'no frames');
});

t.test('a file that cannot be read says why', async (t) => {
  const path = join(folder, 'flawed %n%n');
  await t.rejects(bare.readSoundFile(path), { code: 'FILE_NOT_FOUND' });
  await t.rejects(bare.readSoundFile(folder), { code: 'INVALID_FILE' });
  for (const format of ['wav', 'aiff']) {
    await bare.writeSoundFile(path, sound, { format });
    const bytes = readFileSync(path);
    for (const size of [0, 11, 12, 21, 30, 40]) {
      writeFileSync(path, bytes.subarray(0, size));
      await t.rejects(bare.readSoundFile(path), { code: 'INVALID_FILE' });
    }
  }
  writeFileSync(path, 'fLaC, and nothing that follows it');
  await t.rejects(bare.readSoundFile(path), { code: 'INVALID_FILE', message: /flawed/ });
  await t.rejects(bare.writeSoundFile(path, sound, { format: 'ogg' }), {
    code: 'UNSUPPORTED',
    message: /WAV or AIFF/,
  });
});
