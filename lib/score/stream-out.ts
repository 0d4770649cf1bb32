import type { ServerAccess } from '../server/access.js';
import { checkPacket } from '../commands/index.js';
import { ScsynthError } from '../errors/index.js';
import { blockOf, place, timeTagOf } from './encode.js';
import { isPlayable } from './messages.js';
import type { Score } from './score.js';

/** Hands a score to an offline engine of its own, a chunk ahead of time, with the tags that `toBytes` would write. */
export function streamOut(score: Score, access: ServerAccess, endFrame: number): void {
  const { info } = access;
  const placed = place(score.entries, info);
  let next = 0;
  let position = 0;
  const sendUpTo = (frame: number): void => {
    for (; next < placed.length && blockOf(placed[next].units, info) * info.blockSize < frame; next++) {
      const time = timeTagOf(placed[next].units);
      try {
        access.submit(checkPacket({ time, packets: placed[next].messages.filter(isPlayable) }, access.checkContext));
      } catch (cause) {
        if (!(cause instanceof ScsynthError)) throw cause;
        throw new ScsynthError(cause.code, `At ${time.toSeconds().toFixed(3)} s in the score: ${cause.message}`, {
          cause,
        });
      }
    }
  };
  // Stock scsynth starts with no default group, and a score may give that id to any node.
  access.submit(checkPacket(['/n_free', access.ids.defaultGroup], access.checkContext));
  access.offline.hooks.add({
    maxFrames: Infinity,
    before: (frames) => sendUpTo((position += frames)),
    // The next chunk's commands, so that the engine need not wait for them.
    during: (frames) => sendUpTo(Math.min(position + frames, endFrame)),
  });
}
