import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const MAX_MS = 400_000;

/** Calls a module's export in a new Node process, and resolves to its result. */
export async function callInNewProcess(module, name, ...args) {
  const call = JSON.stringify([module, name, args]);
  const child = fork(new URL('callee.js', import.meta.url), [call], { timeout: MAX_MS, stdio: [0, 2, 2, 'ipc'] });
  let answer;
  child.on('message', (message) => (answer = message));
  const [code, signal] = await once(child, 'close');
  if (code !== 0 || answer === undefined) throw new Error(`${name}(${args[0]}) ended with ${signal ?? `code ${code}`}`);
  return answer;
}

const sum = (values) => values.reduce((total, value) => total + value, 0);

/** What these processes have used so far, over all the threads that they have now. */
function usageOf(pids) {
  const threads = pids.flatMap((pid) => readdirSync(`/proc/${pid}/task`).map((id) => `/proc/${pid}/task/${id}`));
  const counters = threads.map((thread) => readFileSync(`${thread}/schedstat`, 'latin1').split(' ').map(Number));
  return {
    at: performance.now(),
    cpuMs: sum(counters.map(([nanoseconds]) => nanoseconds / 1e6)),
    wakeUps: sum(counters.map(([, , timeSlices]) => timeSlices)),
  };
}

/** Percent of one core, and wake-ups a second, over the next seconds. */
export async function watchUsage(pids, seconds) {
  const before = usageOf(pids);
  await sleep(seconds * 1000);
  const after = usageOf(pids);
  const ms = after.at - before.at;
  return { cpu: (100 * (after.cpuMs - before.cpuMs)) / ms, wakeUps: (1000 * (after.wakeUps - before.wakeUps)) / ms };
}

/** Proportional set size in MiB, which counts a shared page once. */
export function memoryOf(pids) {
  return sum(pids.map((pid) => /^Pss:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'latin1'))[1] / 1024));
}
