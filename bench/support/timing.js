import { setTimeout as sleep } from 'node:timers/promises';

export const SAMPLE_RATE = 48000;

const neverChanged = new Int32Array(new SharedArrayBuffer(4));

/** By nearest rank. */
export function quantile(samples, share) {
  return Float64Array.from(samples).sort()[Math.max(0, Math.ceil(share * samples.length) - 1)];
}

/** The milliseconds that `work` takes to settle. */
export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** We send in a microtask and supercolliderjs in a tick. Both have run when this resolves. */
export const sent = () => new Promise((resolve) => process.nextTick(resolve));

/** Awaits `work(index)` so many times, one after another, and gives the results. */
export async function repeat(count, work) {
  const results = [];
  for (let index = 0; index < count; index++) results.push(await work(index));
  return results;
}

/** Samples each of `{ label: work }` in turn, round after round, so that a drift of the machine touches all alike. */
export async function inTurns(rounds, works) {
  const samples = Object.fromEntries(Object.keys(works).map((label) => [label, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [label, work] of Object.entries(works)) samples[label].push(await work());
  }
  return samples;
}

/** The median of `a[round] / b[round]`. Samples of one round are close in time, so a drift of the machine cancels. */
export function pairedRatio(a, b) {
  return quantile(
    a.map((sample, round) => sample / b[round]),
    0.5,
  );
}

/** Sleeps until a random point of the audio period. A timer counts whole milliseconds, which is too coarse. */
export function sleepToRandomMoment(periodSize) {
  Atomics.wait(neverChanged, 0, 0, (Math.random() * periodSize * 1000) / SAMPLE_RATE);
}

/** Resolves to whether the condition came true in time. */
export async function until(condition, seconds) {
  const deadline = performance.now() + seconds * 1000;
  while (!condition() && performance.now() < deadline) await sleep(1);
  return condition();
}
