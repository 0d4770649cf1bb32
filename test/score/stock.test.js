// Scores against the stock programs: `scsynth -N` for the samples, and sclang for the files.
import fs from 'node:fs';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { readSoundFile, render, Score, writeSoundFile } from 'node-scsynth';
import * as sc from 'node-scsynth/synthdef';
import t from 'tap';
import { peak, soundingFrames, temporaryFolder } from '../support/engine.js';
import { runSclang } from '../support/sclang.js';
import { click, noise, playing, sameBits, thru, tone } from '../support/signals.js';

const { synthDef, Out } = sc;
const folder = temporaryFolder(t);
const sample = join(folder, 'sample.wav');
await render({ duration: 3, seed: 3, output: sample }, playing(noise));

/** All that stock scsynth makes of a command file, to its last frame. */
async function stock(bytes, { sampleRate = 48000, blockSize = 64, input = '_' } = {}) {
  const [score, sound] = [join(folder, 'score.osc'), join(folder, 'stock.wav')];
  fs.writeFileSync(score, bytes);
  const flags = ['-o', 2, '-i', 2, '-D', 0, '-V', -1, '-z', blockSize];
  execFileSync('scsynth', [...flags, '-N', score, input, sound, sampleRate, 'wav', 'float'].map(String));
  return (await readSoundFile(sound)).channels;
}

async function isIdentical(t, score, options = {}) {
  const { sampleRate, blockSize } = options;
  const { channels } = await render({ ...options, strict: true }, score);
  t.ok(peak(channels[0]) > 0.1, 'it sounds');
  t.ok(
    sameBits(channels, await stock(score.toBytes({ sampleRate, blockSize }), options)),
    `bit-identical with ${JSON.stringify(options)}`,
  );
  return channels;
}

const note = synthDef('note', { freq: 440 }, ({ freq }) => {
  const envelope = sc.EnvGen.ar({ envelope: sc.Env.perc(0.002, 0.05), doneAction: 'freeSelf' });
  const sound = sc.RLPF.ar(sc.Saw.ar(freq), freq.mul(3), 0.3).mul(envelope);
  sc.OffsetOut.ar(0, [sound, sound.mul(sc.SubsampleOffset.ir())]);
});

t.test('notes on, just before and between block boundaries', async (t) => {
  for (const options of [{}, { sampleRate: 44100 }, { sampleRate: 96000, blockSize: 16 }]) {
    const { sampleRate = 48000, blockSize = 64 } = options;
    const score = new Score([[0, note], [4]]);
    for (let i = 0; i < 400; i++) {
      const frame = i * 5 * blockSize + [0, -0.4, 0.3, 17.5][i % 4];
      score.add(frame / sampleRate, ['/s_new', 'note', -1, i % 2, 1, 'freq', 100 + i]);
    }
    await isIdentical(t, score, options);
  }
});

t.test('seeded noise, a synth with the id 1, and an input file', async (t) => {
  const seeded = synthDef('seeded', () => {
    sc.RandSeed.ir(1, 1234);
    Out.ar(0, [sc.WhiteNoise.ar(), sc.Dust.ar(500)]);
  });
  const score = new Score([
    [0, seeded, thru, ['/s_new', 'seeded', 1, 0, 0], ['/s_new', 'thru', 2, 1, 0]],
    [0.5, ['/n_run', 1, 0]],
    [1, [0]],
  ]);
  await isIdentical(t, score, { input: sample });
});

t.test('buffers loaded in mid-score, DiskIn and DiskOut', async (t) => {
  const player = synthDef('player', () => void Out.ar(0, sc.PlayBuf.ar(2, 0, 0.73, 1, 0, 1)));
  const reader = synthDef('reader', () => void Out.ar(0, sc.DiskIn.ar(2, 1)));
  const writer = synthDef('writer', () => void sc.DiskOut.ar(2, sc.In.ar(0, 2)));
  const written = join(folder, 'disk-out.wav');
  const score = new Score([
    [0, player, reader],
    [0.1, ['/b_allocRead', 0, sample, 100, 5000, ['/s_new', 'player', 1001, 0, 1]]],
    [0.3, ['/b_alloc', 1, 2048, 2], ['/b_read', 1, sample, 0, 2048, 0, 1], ['/s_new', 'reader', 1002, 0, 1]],
    [0.7, ['/b_gen', 0, 'normalize', 0.25]],
    [1.1, ['/b_allocRead', 0, sample, 9000, 700]],
    [2],
  ]);
  const expected = await isIdentical(t, score);

  // Stock scsynth's DiskOut races its own disk thread even with -N, so the oracle is the sound that it would be given.
  score.add(0, writer, ['/b_alloc', 2, 4096, 2], ['/b_write', 2, written, 'wav', 'float', 0, 0, 1]);
  score.add(0, ['/s_new', 'writer', 1000, 1, 1]).add(1.5, ['/n_free', 1000], ['/b_close', 2]);
  t.ok(sameBits((await render({ strict: true }, score)).channels, expected));
  const played = expected.map((samples) => samples.subarray(0, 72000));
  t.ok(sameBits((await readSoundFile(written)).channels, played), "DiskOut's file holds all that was played");
});

t.test('a built score sounds on the samples that at() means, in stock scsynth too', async (t) => {
  for (const options of [{}, { sampleRate: 44100, blockSize: 128 }]) {
    const { sampleRate = 48000, blockSize = 64 } = options;
    const frames = Array.from({ length: 600 }, (_, i) => i * 7 * blockSize + [0, -1, 1, 0, 0, 0][i % 6]);
    const piece = async (server) => {
      frames.forEach((frame, i) => {
        const time = (frame + [0, 0.49, -0.49, -0.3, 0.3, 0][i % 6]) / sampleRate;
        server.at(time, () => server.synth(click, { amp: 0.5 }));
      });
      await server.load(click);
    };
    const score = await Score.build({ duration: 16, ...options }, piece);
    const channels = await isIdentical(t, score, options);
    t.same(soundingFrames(channels[0]), frames);
    t.equal(channels[0].length, Math.ceil((16 * sampleRate) / blockSize) * blockSize);
    t.same(soundingFrames((await render({ duration: 16, ...options }, piece)).channels[0]), frames);
  }
});

t.test('a built score with buffers, buses and groups equals a render of the same calls', async (t) => {
  const other = join(folder, 'other.flac');
  await writeSoundFile(other, { sampleRate: 22050, channels: [new Float32Array(999).map((_, i) => Math.sin(i))] });
  const player = synthDef('player', { buffer: 0, amp: 1, out: 0 }, ({ buffer, amp, out }) => {
    Out.ar(out, sc.PlayBuf.ar(1, buffer, sc.BufRateScale.kr(buffer), 1, 0, 1).mul(amp));
  });
  const piece = async (server) => {
    await server.load([player, thru]);
    const fromFile = await server.buffer({ path: other });
    const [bus, amp, group] = [server.audioBus(2), server.controlBus(), server.group()];
    server.synth(thru, { from: bus }, { target: group, addAction: 'after' });
    amp.set(0.5);
    const synth = server.synth(player, { buffer: fromFile, amp: amp.asMap(), out: bus }, { target: group });
    server.at(fromFile.duration, () => amp.set(0.25));
    server.at(0.2, () => synth.free()).cancel();
    await server.advance(0.3001);
    const made = await server.buffer({ data: new Float32Array(5000).map((_, i) => i / 5000) });
    synth.set({ buffer: made });
    synth.fill('amp', 0.7);
    server.at(0.8, () => group.free());
  };
  const channels = await isIdentical(t, await Score.build({ duration: 1 }, piece));
  t.ok(sameBits(channels, (await render({ duration: 1 }, piece)).channels));
});

t.test("sclang's files, both ways", async (t) => {
  const ours = new Score([
    [0, ['/g_new', 1, 0, 0]],
    [0, tone],
    [0.1, ['/s_new', 'tone', 1000, 0, 1, 'freq', 333.25]],
    [1 / 3, ['/n_set', 1000, 'freq', 550.5, 'amp', 0.125], ['/c_set', 3, 0.5]],
    [0.7, ['/n_free', 1000]],
  ]);
  const { files, output } = await runSclang(
    `var path = { |name| ~folder +/+ name };
    var def = File.use(path.("tone"), "rb", { |file| Int8Array.fill(file.length, { file.getInt8 }) });
    var score = Score([
      [0.1, [\\s_new, \\tone, 1000, 0, 1, \\freq, 333.25]],
      [0, ["/d_recv", def]],
      [1/3, [15, 1000, freq: 550.5, amp: 0.125], ['/c_set', 3, 0.5]],
      [0.7, ["/n_free", 1000]]]);
    var rich = Score([
      [0, ["/d_recv", def, ["/s_new", "tone", 5, 0, 1]], [\\b_alloc, 0, 64, 1, nil]],
      [0.25, [\\n_set, 5, \\freq, 1e3, \\amp, 2.5e-1], [\\n_run, 5, true]],
      [0.5, [0]]]);
    score.write(path.("score.osc")); score.saveToFile(path.("score.scd"));
    rich.write(path.("rich.osc")); rich.saveToFile(path.("rich.scd"));
    Score.write([[0, ["/g_new", 1, 0, 0]], [0, ["/d_recv", def]], [0.1, ["/s_new", "tone", 1000, 0, 1, "freq", 333.25]],
      [1/3, ["/n_set", 1000, "freq", 550.5, "amp", 0.125], ["/c_set", 3, 0.5]], [0.7, ["/n_free", 1000]]], path.("same.osc"));
    (File.readAllString(path.("same.osc")) == File.readAllString(path.("ours.osc"))).postln;`,
    {
      files: { tone: tone.toBytes(), 'ours.osc': ours.toBytes() },
      collect: ['score.osc', 'score.scd', 'rich.osc', 'rich.scd', 'same.osc'],
    },
  );
  t.equal(output.trim(), 'true');
  t.ok(files['same.osc'].equals(ours.toBytes()), 'we write the very bytes that sclang does');
  t.same((await Score.read(files['score.osc'])).toBytes(), ours.toBytes());
  for (const name of ['score', 'rich']) {
    const expected = await stock(files[`${name}.osc`]);
    t.ok(peak(expected[0]) > 0.4);
    for (const file of [`${name}.osc`, `${name}.scd`]) {
      t.ok(sameBits((await render({ strict: true }, await Score.read(files[file]))).channels, expected), file);
    }
  }
});
