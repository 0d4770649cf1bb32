import { setTimeout as sleep } from 'node:timers/promises';

/** Asks until `check` gives something true, and gives that. */
export async function until(check, what = String(check), seconds = 60) {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await sleep(5)) {
    const value = await check();
    if (value) return value;
  }
  throw new Error(`Waited in vain for ${what}`);
}

/** Blocks this thread while a live engine plays on for some seconds. */
export function stall(server, seconds) {
  const cell = new Int32Array(new SharedArrayBuffer(4));
  for (const end = server.now + seconds; server.now < end;) Atomics.wait(cell, 0, 0, 2);
}
