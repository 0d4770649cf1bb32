import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { render } from 'node-scsynth';
import { MidiInput, playMidiFile, readMidiFile } from 'node-scsynth/midi';
import { Pbind, Pseq, TempoClock } from 'node-scsynth/patterns';
import { loadSampler } from 'node-scsynth/playback';
import { bootFor, frequencyOf, maxDifference, soundingFrames } from '../support/engine.js';
import { assertNothingLeft, constant, largestStep, samplesOf, sine, soundFolder } from './support.js';

/** Adds the chunk in which a WAV file keeps its root note and its loop, whose last frame is included. */
function addSamplerChunk(path, rootNote, loop) {
  const fields = [0, 0, 0, Math.floor(rootNote), (rootNote % 1) * 2 ** 32, 0, 0, loop ? 1 : 0, 0];
  const body = Buffer.from(Uint32Array.from(loop ? [...fields, 0, 0, ...loop, 0, 0] : fields).buffer);
  appendFileSync(path, Buffer.concat([Buffer.from('smpl'), Buffer.from(Uint32Array.of(body.length).buffer), body]));
  const bytes = readFileSync(path);
  bytes.writeUInt32LE(bytes.length - 8, 4);
  writeFileSync(path, bytes);
}

/** What one note sounds like for a tenth of a second. */
async function strike(sampler, note, velocity = 127) {
  const synth = sampler.noteOn(note, velocity);
  const [left] = (await sampler.server.advance(0.1)).channels;
  synth?.free();
  await sampler.server.advance(0.02);
  return left;
}
/** Which file a note played, where each holds a constant. */
const valueOf = async (sampler, note, velocity = 127) =>
  Math.round((await strike(sampler, note, velocity))[1000] / (velocity / 127) ** 2);

t.test('each note gets the nearest sample, repitched, whatever the rate of its file', async (t) => {
  const { write } = soundFolder(t);
  const own = sine(48000, 440);
  const map = { A4: await write('a.wav', own), 81: await write('b.wav', sine(96000, 1000, 96000), 96000) };
  const sampler = await loadSampler(await bootFor(t), map);
  t.equal(maxDifference(await strike(sampler, 69), own.subarray(0, 4800)), 0, 'on its own key it keeps every bit');
  for (const [note, freq] of [
    [57, 220],
    [74.5, 440 * 2 ** (5.5 / 12)],
    [75, 1000 * Math.SQRT1_2],
    [93, 2000],
  ]) {
    t.ok(Math.abs(frequencyOf(await strike(sampler, note), 48000) - freq) < 0.05, `note ${note}`);
  }
});

t.test('velocity picks a layer, and files of one layer take turns', async (t) => {
  const { write } = soundFolder(t);
  const [a, b, c] = await Promise.all([1, 2, 3].map((value) => write(`${value}.wav`, constant(9600, value))));
  const turns = [
    { path: a, velocity: 20 },
    { path: b, velocity: 100 },
    { path: c, velocity: 100 },
  ];
  const sampler = await loadSampler(await bootFor(t), { 60: [a, b, c], 72: turns }, { maxRepitch: 2 });
  const values = [];
  for (const [note, velocity] of [
    [60, 42],
    [60, 43],
    [62, 127],
    [63, 127],
    [72, 20],
    [72, 21],
    [72, 127],
    [72, 50],
  ]) {
    values.push(await valueOf(sampler, note, velocity));
  }
  t.same(values, [1, 2, 3, 0, 1, 2, 3, 2]);
});

t.test('a folder is laid out by root notes, by names, or as a kit', async (t) => {
  const server = await bootFor(t);
  async function load(names, roots = []) {
    const { folder, write } = soundFolder(t);
    for (const [i, name] of names.entries()) {
      const path = await write(`${name}.wav`, constant(9600, i + 1));
      if (roots[i]) addSamplerChunk(path, roots[i]);
    }
    return loadSampler(server, folder);
  }
  t.same((await load(['low C3', 'high'], [40, 70])).keys, { 'low C3': 40, high: 70 });
  t.same((await load(['Piano_C#4', 'Bb2 take1', 'Ds3', 'harp-072'], [60, 60, 60, 60])).keys, {
    'Piano_C#4': 61,
    'Bb2 take1': 46,
    Ds3: 51,
    'harp-072': 72,
  });
  const layered = await load(['A0v2', 'A0v10', 'horn_F4_ff', 'horn_F4_p']);
  const values = [];
  for (const [note, velocity] of [
    [21, 30],
    [21, 100],
    [65, 30],
    [65, 100],
  ])
    values.push(await valueOf(layered, note, velocity));
  t.same(values, [1, 2, 4, 3]);
  const kit = await load(['01 kick', '02 snare', 'hat'], [60, 60, 60]);
  t.same(kit.keys, { '01 kick': 36, '02 snare': 37, hat: 38 });
  t.same([await valueOf(kit, 37), await valueOf(kit, 39)], [2, 0]);
});

t.test('a WAV file’s own tuning and loop are played, until the key is let go', async (t) => {
  const { folder, write } = soundFolder(t);
  // A rising start, ten cycles to loop, and an end that must not be heard.
  const shape = (frame) => Math.min(1, frame / 1000) * 0.5 * Math.sin((2 * Math.PI * frame) / 100);
  addSamplerChunk(
    await write(
      'held.wav',
      samplesOf(3000, (frame) => (frame < 2234 ? shape(frame) : 1)),
    ),
    69.25,
    [1234, 2233],
  );
  const server = await bootFor(t);
  const sampler = await loadSampler(server, folder, { release: 0.05 });
  sampler.noteOn(69.25 + 7, 127);
  const [held] = (await server.advance(1)).channels;
  t.ok(
    maxDifference(
      held,
      held.map((_, frame) => shape(frame * 2 ** (7 / 12))),
    ) < 0.001,
  );
  sampler.noteOff(69.25 + 7);
  const [release] = (await server.advance(0.2)).channels;
  t.ok(Math.abs(soundingFrames(release).at(-1) - 2400) < 200);
  await Promise.all([sampler.free(), sampler.free()]);
  t.equal(sampler.noteOn(60), undefined);
  await assertNothingLeft(t, server, folder);
});

t.test('a one-shot plays to its last frame, unless its choke group cuts it off', async (t) => {
  const { write } = soundFolder(t);
  const map = {
    42: { path: await write('closed.wav', constant(1000, 0.25)), choke: 'hat', pan: 1 },
    46: { path: await write('open.wav', constant(9999, 1)), choke: 'hat', pan: -1, db: -20 },
  };
  const { channels } = await render({ duration: 1, strict: true }, async (server) => {
    const sampler = await loadSampler(server, map, { oneShot: true });
    server.at(11 / 48000, () => sampler.noteOn(46, 127));
    server.at(0.01, () => sampler.noteOff(46));
    server.at(0.5, () => sampler.noteOn(46, 127));
    server.at(0.6, () => sampler.noteOn(42, 127));
  });
  const [left, right] = channels.map(soundingFrames);
  t.same([left[0], left[9998], left[9999], right[0], right.length], [11, 10009, 24000, 28800, 1000]);
  t.ok(Math.abs(channels[0][100] - 0.1) < 1e-7 && left.at(-1) > 28800 && left.at(-1) < 29300);
  t.ok(largestStep(channels[0].subarray(28000)) < 0.002, 'with no click');
});

t.test('patterns, a MIDI input and a MIDI file play it', async (t) => {
  const { folder, write } = soundFolder(t);
  const map = { 60: await write('click.wav', constant(1, 1)) };
  const track = [0, 0x90, 60, 127, 48, 0x80, 60, 0, 0, 0x90, 60, 127, 48, 0x80, 60, 0, 0, 0xff, 0x2f, 0];
  const header = [...Buffer.from('MThd'), 0, 0, 0, 6, 0, 0, 0, 1, 0, 96, ...Buffer.from('MTrk'), 0, 0, 0, track.length];
  writeFileSync(join(folder, 'two.mid'), Buffer.from([...header, ...track]));
  const file = await readMidiFile(join(folder, 'two.mid'));
  const onsets = async (play) => {
    const piece = async (server) => void (await play(server, await loadSampler(server, map)));
    const frames = soundingFrames((await render({ duration: 1, strict: true }, piece)).channels[0]);
    return frames.map((frame) => frame - frames[0]);
  };
  const pattern = (instrument) => Pbind({ instrument, midinote: Pseq([60, 60, 60]), dur: 0.1 });
  t.same(await onsets((server, sampler) => void new TempoClock(server).play(pattern(sampler))), [0, 4800, 9600]);
  t.same(await onsets((server, sampler) => void playMidiFile(server, file, sampler)), [0, 12000]);
  const input = new MidiInput();
  t.same(await onsets((_, sampler) => (input.connect(sampler), input.write([0x90, 60, 100]))), [0]);
});

t.test('mistakes are refused, and nothing is left', async (t) => {
  const { folder, write } = soundFolder(t);
  const server = await bootFor(t, { buffers: 2 });
  await t.rejects(loadSampler(server, folder), { code: 'FILE_NOT_FOUND' });
  const path = await write('a.wav', constant(100, 1));
  for (const [samples, options, code] of [
    [{ H4: path }, {}, 'INVALID_ARGUMENT'],
    [{}, {}, 'INVALID_ARGUMENT'],
    [{ 60: { path, loop: { startFrame: 50, endFrame: 101 } } }, {}, 'INVALID_ARGUMENT'],
    [{ 60: { path, root: 3 } }, {}, 'INVALID_ARGUMENT'],
    [{ 60: path }, { maxVoices: 0 }, 'INVALID_ARGUMENT'],
    [{ 60: path, 61: join(folder, 'none.wav') }, {}, 'FILE_NOT_FOUND'],
    [{ 60: [path, path, path] }, {}, 'EXHAUSTED'],
  ]) {
    await t.rejects(loadSampler(server, samples, options), { code });
  }
  await assertNothingLeft(t, server, folder);
});
