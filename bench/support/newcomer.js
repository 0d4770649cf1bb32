// Measurements that need a process which has loaded one contender and nothing else.
import { setTimeout as sleep } from 'node:timers/promises';
import { importContender, openContender } from '../contenders/index.js';
import { callInNewProcess, memoryOf } from './processes.js';
import { repeat, sent, timed } from './timing.js';

/** Milliseconds to import the library, from each call of boot to the first reply, to make and load the first definition, and to start it. */
export async function timeBoots(name, settings, count) {
  const start = performance.now();
  const open = await importContender(name);
  const importing = performance.now() - start;
  let defining, loading, starting;
  let empty = true;
  const boots = await repeat(count, async () => {
    const called = performance.now();
    const contender = await open(settings);
    await contender.sync();
    const milliseconds = performance.now() - called;
    let pluck;
    const took = await timed(async () => ({ pluck } = await import('./instruments.js')));
    defining ??= took;
    loading ??= await timed(() => contender.load(pluck));
    empty &&= (await contender.synthCount()) === 0;
    starting ??= await timed(() => contender.start(pluck));
    await contender.close();
    return milliseconds;
  });
  return { importing, boots, defining, loading, starting, empty };
}

/** Milliseconds of the JavaScript thread for a process's first calls of `set`, on a group, in bursts, and for as many empty bursts. */
export async function timeFirstSets(name, settings, bursts, calls) {
  const { tone } = await import('./instruments.js');
  const contender = await openContender(name, settings);
  await contender.load(tone);
  const group = await contender.startInGroup(tone);
  const burst = (count) =>
    timed(() => {
      for (let call = 0; call < count; call++) group.set(200.5 + call);
      return sent();
    });
  let milliseconds = 0;
  let stopwatch = 0;
  for (let index = 0; index < bursts; index++) {
    stopwatch += await burst(0);
    await contender.sync();
    milliseconds += await burst(calls);
    // A socket would drop what its server has no time for.
    await contender.sync();
  }
  const arrived = (await group.get()) === 199.5 + calls;
  await contender.close();
  return { milliseconds, stopwatch, arrived };
}

export async function watchIdle(name, settings, seconds) {
  const contender = await openContender(name, settings);
  await sleep(seconds * 250);
  const memory = memoryOf(contender.pids);
  // From outside, since reading the counters costs about as much as idling does.
  const usage = await callInNewProcess(new URL('processes.js', import.meta.url), 'watchUsage', contender.pids, seconds);
  const empty = (await contender.synthCount()) === 0;
  await contender.close();
  return { ...usage, memory, empty };
}
