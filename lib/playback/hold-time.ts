import { setImmediate } from 'node:timers/promises';
import { ignore } from '../async/promises.js';
import type { ChunkHook, ServerAccess } from '../server/access.js';

/** Offline, keeps time still until this work is done and those who await it have had their turn. */
export function holdTime(access: ServerAccess, work: Promise<unknown>): void {
  if (access.info.driver !== 'offline') return;
  const over = work.then(ignore, ignore).then(() => void access.offline.hooks.delete(hook));
  // The chunk's length is settled before the wait, and so before the timers that may be set during it.
  const hook: ChunkHook = { maxFrames: access.info.blockSize, before: () => over.then(() => setImmediate()) };
  access.offline.hooks.add(hook);
}
