// What the other cores add to a render, and what trying to use them costs where they cannot.
import { spawn } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { chains, sonicPiNotes, steadyVoices } from '../support/scenes.js';
import {
  checkAsLoud,
  checkSameSound,
  ONE_THREAD,
  OURS,
  RENDERERS,
  STOCK,
  SUPERNOVA,
  WEB_AUDIO,
  writeScore,
} from '../support/scores.js';
import { inTurns, pairedRatio, timed } from '../support/timing.js';

/** Each program ends by itself if this one dies. */
async function withBusyCores(work) {
  const spin = 'for (const parent = process.ppid; process.ppid === parent; ) for (let i = 0; i < 1e7; i++);';
  const others = Array.from({ length: availableParallelism() }, () => spawn(process.execPath, ['-e', spin]));
  try {
    return await work();
  } finally {
    for (const other of others) other.kill();
  }
}

export default async function (report, { quick }) {
  const [rounds, scale] = quick ? [1, 0.02] : [7, 1];
  const empty = await writeScore({ notes: 0, duration: 0.01 });
  const time = (name, ...scores) => timed(() => Promise.all(scores.map((score) => RENDERERS[name](score))));
  async function compare(title, count, names, ...scores) {
    const samples = await inTurns(count, Object.fromEntries(names.map((name) => [name, () => time(name, ...scores)])));
    report.table(title, 'ms', samples);
    return samples;
  }
  const speed = (title, samples, name, other, atLeast) =>
    report.ratio(
      `${title}: speed of ${name} / ${other}`,
      pairedRatio(samples[other], samples[name]),
      atLeast && { atLeast },
    );

  const all = [OURS, ONE_THREAD, STOCK, SUPERNOVA];
  const startUp = await compare('an empty score', rounds, all, empty);
  const scenes = [
    ["Sonic Pi's instruments", await sonicPiNotes(16 * scale), 1.8, 1.15],
    ['dense plucks', await writeScore({ notes: 750 * scale, duration: 16 * scale, length: 2 * scale }), 1.5, 1],
    ['eight effect chains', await chains(20 * scale), 1.5, 1],
  ];
  for (const [title, score, shared, alone] of scenes) {
    await checkSameSound(report, score, `${title}: both`);
    await checkAsLoud(report, SUPERNOVA, score, title);
    const whole = await compare(title, rounds, all, score);
    const net = Object.fromEntries(
      all.map((name) => [name, whole[name].map((ms, round) => ms - startUp[name][round])]),
    );
    speed(title, whole, OURS, STOCK);
    speed(`${title}, less start-up`, net, OURS, STOCK, shared);
    speed(`${title}, less start-up`, net, ONE_THREAD, STOCK, alone);
    speed(`${title}, less start-up`, net, OURS, SUPERNOVA, 1);
  }

  const dense = scenes[1][1];
  const title = 'dense plucks, beside Web Audio';
  await checkAsLoud(report, WEB_AUDIO, dense, title);
  speed(title, await compare(title, Math.min(rounds, 3), [OURS, WEB_AUDIO], dense), OURS, WEB_AUDIO, 1);

  // The differences sought here are smaller than those between two rounds, so these take more.
  const noSlower = async (title, ...scores) =>
    speed(title, await compare(title, 3 * rounds, [OURS, ONE_THREAD], ...scores), OURS, ONE_THREAD, 0.97);
  await noSlower('16 voices', await steadyVoices(16, 40 * scale));
  await noSlower('two renders at once', dense, dense);
  await withBusyCores(() => noSlower('beside programs that fill the cores', dense));
}
