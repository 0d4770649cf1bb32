// Measurements that need a process which has loaded one contender and nothing else.
import { setTimeout as sleep } from 'node:timers/promises';
import { importContender, openContender } from '../contenders/index.js';
import { callInNewProcess, memoryOf } from './processes.js';
import { repeat, timed } from './timing.js';

/** Milliseconds to import the library, from each call of boot to the first reply, and to load the first definition. */
export async function timeBoots(name, settings, count) {
  const start = performance.now();
  const open = await importContender(name);
  const importing = performance.now() - start;
  let loading;
  let empty = true;
  const boots = await repeat(count, async () => {
    const called = performance.now();
    const contender = await open(settings);
    await contender.sync();
    const milliseconds = performance.now() - called;
    const { pluck } = await import('./instruments.js');
    loading ??= await timed(() => contender.load(pluck));
    empty &&= (await contender.synthCount()) === 0;
    await contender.close();
    return milliseconds;
  });
  return { importing, boots, loading, empty };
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
