import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { readSoundFile, render, Score, writeSoundFile } from 'node-scsynth';
import { Pbind, Pseq, TempoClock } from 'node-scsynth/patterns';
import { masterOf, playFile } from 'node-scsynth/playback';
import { CombN, Env, EnvGen, Impulse, In, Out, synthDef } from 'node-scsynth/synthdef';
import t from 'tap';
import { temporaryFolder } from '../support/engine.js';
import { click, level, playing, sameBits } from '../support/signals.js';
import { readWithSox } from '../support/sox.js';

const options = { untilSilent: true, outputs: 1 };
const lengthOf = ({ channels }) => channels[0].length;

/** Repeats bus 9 every half second, each time 30 dB lower, and never ends. */
const echo = synthDef('echo', () => void Out.ar(0, CombN.ar(In.ar(9), 0.5, 0.5, 1)));

async function clicks(server) {
  await server.load([click, echo]);
  server.synth(echo);
  for (const time of [0, 10]) server.at(time, () => server.synth(click, { out: 9 }));
}

t.test('it waits through rests for bundles, and then for the tail', async (t) => {
  const progress = [];
  const sound = await render({ ...options, onProgress: (each) => progress.push(each) }, clicks);
  // The echoes are at 0, -30, -60 and -90 dB.
  const frames = 11.5 * 48000 + 1;
  t.equal(lengthOf(sound), frames);
  t.ok(sameBits(sound.channels, (await render({ outputs: 1, duration: frames / 48000 }, clicks)).channels));
  t.same(progress.at(-1), { time: frames / 48000, duration: frames / 48000, fraction: 1 });
  t.equal(lengthOf(await render({ ...options, untilSilent: { db: -40 } }, clicks)), 11 * 48000 + 1);
  t.ok(lengthOf(await render({ ...options, untilSilent: { hold: 0.2 } }, clicks)) < 10.5 * 48000, 'too short a hold');
  t.equal(lengthOf(await render(options, () => {})), 0);
});

t.test('patterns, awaited or not', async (t) => {
  for (const awaits of [false, true]) {
    const sound = await render(options, async (server) => {
      await server.load([click, echo]);
      server.synth(echo);
      const player = new TempoClock(server).play(Pbind({ instrument: click, out: 9, amp: 1, dur: Pseq([5, 5, 0.1]) }));
      if (awaits) await player.ended;
    });
    const first = sound.channels[0].findIndex((sample) => sample !== 0);
    t.equal(lengthOf(sound) - first, 11 * 48000 + 1);
  }
});

t.test('a synth that will end by itself, a score and an input are waited for, however silent', async (t) => {
  const late = synthDef('late', () => {
    Out.ar(0, EnvGen.ar({ envelope: new Env([0, 0, 1, 0], [5, 0.5, 0.5]), doneAction: 'freeSelf' }));
  });
  t.equal(Math.round(lengthOf(await render(options, playing(late))) / 480), 600);
  const gated = synthDef('gated', { gate: 1 }, ({ gate }) => {
    Out.ar(0, Impulse.ar(0));
    EnvGen.kr({ envelope: Env.asr(), gate, doneAction: 'freeSelf' });
  });
  t.equal(lengthOf(await render(options, playing(gated))), 1, 'but not one that waits for its gate');

  const score = new Score([
    [0, click, echo, ['/s_new', 'echo', 1000, 0, 0]],
    [4, ['/s_new', 'click', 1001, 0, 0, 'out', 9]],
  ]);
  t.equal(Math.round(lengthOf(await render(options, score)) / 480), 550);
  const input = [new Float32Array(4 * 48000 + 7)];
  t.equal(lengthOf(await render({ ...options, input }, () => {})), 4 * 48000 + 7);
});

t.test('a file that plays, with a long rest in it, under the master', async (t) => {
  const path = join(temporaryFolder(t), 'rest.wav');
  const samples = new Float32Array(5 * 48000).fill(0.5, 0, 4800).fill(0.5, 4.9 * 48000);
  await writeSoundFile(path, { sampleRate: 48000, channels: [samples] });
  const sound = await render({ ...options, duration: 20 }, async (server) => {
    await masterOf(server);
    await playFile(server, path);
  });
  t.equal((lengthOf(sound) / 48000).toFixed(1), '5.0');
});

t.test('the limit', async (t) => {
  t.equal(lengthOf(await render({ ...options, duration: 0.5 }, playing(level))), 24000);
  const warned = once(process.removeAllListeners('warning'), 'warning');
  t.equal(lengthOf(await render({ ...options, sampleRate: 8000 }, playing(level))), 600 * 8000);
  t.match((await warned)[0], { code: 'LIMIT_EXCEEDED', message: /cut after 600 s/ });
  await t.rejects(render({ untilSilent: 5 }, t.fail), { message: /true, false or \{ db, hold \}/ });
  await t.rejects(render({ untilSilent: { db: 6 } }, t.fail), { message: /-300 to 0 for db/ });
});

t.test('files and streams, whose headers cannot go by the limit', async (t) => {
  const folder = temporaryFolder(t);
  const long = { ...options, duration: 1e6, sampleFormat: 'int24', sampleRate: 8000 };
  for (const format of ['wav', 'aiff', 'flac']) {
    const path = join(folder, `a.${format}`);
    t.match(await render({ ...long, output: path }, clicks), { frames: 92001 });
    t.equal(lengthOf(readWithSox(path)), 92001, format);
    if (format === 'aiff') continue;
    const output = new PassThrough();
    fs.writeFileSync(path, (await Promise.all([buffer(output), render({ ...long, output, format }, clicks)]))[0]);
    t.equal(lengthOf(await readSoundFile(path)), 92001);
  }
});
