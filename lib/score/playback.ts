import { deferred } from '../async/promises.js';
import type { Timer } from '../async/timers.js';
import type { ScsynthError } from '../errors/index.js';
import { accessOf } from '../server/access.js';
import type { Scheduled, Server } from '../server/index.js';
import { isPlayable, mapNodes, usageOf } from './messages.js';
import type { ScoreEntry, ScorePlayback } from './types.js';

/** Seconds of the score that the engine holds, which is how long this thread may stall. */
const LOOK_AHEAD = 5;

/** Sends a score's entries, which are in order of time, a few seconds ahead of the server's clock. */
export function startPlayback(
  entries: readonly ScoreEntry[],
  server: Server,
  time: number,
  signal?: AbortSignal,
): ScorePlayback {
  const access = accessOf(server);
  const { madeNodes, namedNodes } = usageOf(entries);
  const group = server.group({ addAction: 'tail' });
  // Its own root and fresh ids let a score play beside other sound, and beside itself.
  const ids = new Map([[0, group.id]]);
  if (namedNodes.has(1) && !madeNodes.has(1)) ids.set(1, server.group({ target: group }).id);
  for (const id of madeNodes) ids.set(id, access.nextNodeId());
  const { promise: ended, resolve } = deferred();
  /** The bundles that have not run, by the index of their entry. The one past the last entry frees the group. */
  const waiting = new Map<number, Scheduled>();
  /** The times of the calls of `stop` that wait in bundles. Nothing is sent for the first of them or later. */
  const stops: number[] = [];
  const timeOf = (index: number): number => time + (entries[Math.min(index, entries.length - 1)]?.time ?? 0);
  let next = 0;
  let isPlaying = true;
  let timer: Timer | undefined;

  const finish = (): void => {
    isPlaying = false;
    timer?.cancel();
    stopListening.forEach((each) => each());
    signal?.removeEventListener('abort', abort);
    resolve();
  };
  const withdrawFrom = (seconds: number): void => {
    while (next > 0 && timeOf(next - 1) >= seconds && waiting.get(next - 1)?.cancel()) next--;
  };
  const stopNow = (): void => {
    waiting.forEach((bundle) => bundle.cancel());
    finish();
  };
  const stop = (): void => {
    const seconds = access.bundleTime ?? -Infinity;
    const carryOn = (): void => {
      stops.splice(stops.indexOf(seconds), 1);
      if (isPlaying && access.isOpen) sendMore();
    };
    stops.push(seconds);
    withdrawFrom(seconds);
    access.whenRun(stopNow, carryOn);
    group.free();
  };
  const abort = (): void => access.outsideBundle(stop);
  const send = (index: number): void => {
    const forget = (): boolean => waiting.delete(index);
    access.whenRun(forget, forget);
    if (index === entries.length) return group.free();
    for (const message of entries[index].messages) {
      if (isPlayable(message)) server.send(mapNodes(message, (id) => ids.get(id) ?? id));
    }
  };
  const sendMore = (): void => {
    const stopsAt = Math.min(...stops);
    timer?.cancel();
    for (; next <= entries.length && timeOf(next) < stopsAt && timeOf(next) <= access.now + LOOK_AHEAD + 1; next++) {
      try {
        const index = next;
        waiting.set(
          index,
          server.at(timeOf(index), () => send(index)),
        );
      } catch (error) {
        if (!access.isOpen) return;
        access.events.fail(error as ScsynthError);
      }
    }
    if (next > entries.length) timer = access.setTimer(timeOf(next), () => next > entries.length && finish());
    else if (timeOf(next) < stopsAt) timer = access.setTimer(timeOf(next) - LOOK_AHEAD, sendMore);
  };

  const stopListening = [access.onReset(finish), access.onEnd(finish)];
  signal?.addEventListener('abort', abort);
  sendMore();
  return {
    time,
    group,
    ended,
    stop,
    get isPlaying() {
      return isPlaying;
    },
  };
}
