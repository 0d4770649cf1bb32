import { setTimeout as sleep } from 'node:timers/promises';
import { ignore } from '../../async/promises.js';
import { playFile } from '../../playback/play-file.js';
import type { Server } from '../../server/index.js';

/** So that the last samples have left the device when the engine quits. */
const TAIL_MS = 100;

export async function playSound(server: Server, path: string): Promise<void> {
  const player = await playFile(server, path);
  // A failure is also a `fail` event, which the command prints.
  await player.ended.catch(ignore);
  await sleep(TAIL_MS + 1000 * (server.info.outputLatency ?? 0));
}
