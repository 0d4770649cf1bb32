import { accessOf, type ServerAccess } from '../server/access.js';
import type { RawMessage } from '../commands/index.js';
import { checkNumber, checkOptions, checkSignal, invalidArgument, ScsynthError } from '../errors/index.js';
import { type Scheduled, Server } from '../server/index.js';
import { deferred } from '../async/promises.js';
import { decodeSynthDefs } from '../synthdef/format/index.js';
import { isPlayable, mapNodes, usageOf } from './messages.js';
import type { ScoreEntry, ScorePlayback, ScorePlayOptions } from './types.js';

/** Seconds for the first commands to reach a live engine. */
const LATENCY = 0.1;
/** Seconds of the score that the engine holds, which is how long this thread may stall. */
const LOOK_AHEAD = 5;

/** Buffers that scores allocated, which another score may take over. */
const scoreBuffers = new WeakMap<ServerAccess, Set<number>>();

function claimBuffers(access: ServerAccess, ids: Iterable<number>): void {
  const claimed = scoreBuffers.get(access) ?? new Set();
  scoreBuffers.set(access, claimed);
  for (const id of ids) {
    const { start, end } = access.ids.buffers;
    if (claimed.has(id) || id < start || id >= end) continue;
    if (!access.buffers.claim(id, 1)) {
      const message = `The score allocates buffer ${id}, which is in use. Free it, or build the score with firstBuffer.`;
      throw new ScsynthError('INVALID_STATE', message);
    }
    // The command itself claims it for good.
    access.buffers.release(id, 1);
    claimed.add(id);
  }
}

/**
 * Live, loading takes time, and a score allows it none. So each definition, and each buffer with all that is done to it
 * as it is allocated, is loaded before the start, unless that would replace an earlier one or run a completion early.
 */
function splitPreparation(entries: readonly ScoreEntry[]): [first: RawMessage[], rest: ScoreEntry[]] {
  const first: RawMessage[] = [];
  const names = new Set<unknown>();
  const allocatedAt = new Map<unknown, number>();
  const goesFirst = (message: RawMessage, time: number): boolean => {
    const [address, subject] = message as [string, unknown];
    const mayMove = time === 0 || message.length === 2 || typeof message.at(-1) !== 'object';
    if (address === '/d_recv' || address.startsWith('/d_load')) {
      const loaded = address === '/d_recv' ? decodeSynthDefs(subject as Uint8Array).map((def) => def.name) : [subject];
      const isNew = !loaded.some((name) => names.has(name));
      loaded.forEach((name) => names.add(name));
      return mayMove && (isNew || time === 0);
    }
    if (!address.startsWith('/b_')) return false;
    if (!allocatedAt.has(subject)) allocatedAt.set(subject, address.startsWith('/b_alloc') && mayMove ? time : 0);
    const readsLater = address === '/b_write' || (address === '/b_gen' && message[2] === 'copy');
    return allocatedAt.get(subject) === time && mayMove && (time === 0 || !readsLater);
  };
  const rest = entries.map((entry) => ({
    ...entry,
    messages: entry.messages.filter((message) => !(goesFirst(message, entry.time) && first.push(message))),
  }));
  return [first, rest];
}

function start(entries: readonly ScoreEntry[], server: Server, time: number, signal?: AbortSignal): ScorePlayback {
  const access = accessOf(server);
  const { madeNodes, namedNodes } = usageOf(entries);
  const group = server.group({ addAction: 'tail' });
  // Its own root and fresh ids let a score play beside other sound, and beside itself.
  const ids = new Map([[0, group.id]]);
  if (namedNodes.has(1) && !madeNodes.has(1)) ids.set(1, server.group({ target: group }).id);
  for (const id of madeNodes) ids.set(id, access.nextNodeId());
  const { promise: ended, resolve } = deferred();
  const waiting = new Set<Scheduled>();
  const end = time + (entries.at(-1)?.time ?? 0);
  let next = 0;
  let isPlaying = true;
  let timer: { cancel(): void } | undefined;

  const finish = (): void => {
    isPlaying = false;
    timer?.cancel();
    stopListening.forEach((each) => each());
    signal?.removeEventListener('abort', stop);
    resolve();
  };
  const stop = (): void => {
    waiting.forEach((bundle) => bundle.cancel());
    if (access.isOpen) group.free();
    finish();
  };
  const schedule = (at: number, send: () => void): void => {
    const bundle: Scheduled = server.at(at, () => {
      send();
      access.whenRun(() => waiting.delete(bundle));
    });
    waiting.add(bundle);
  };
  const sendMore = (): void => {
    for (; next < entries.length && time + entries[next].time <= access.now + LOOK_AHEAD + 1; next++) {
      const messages = entries[next].messages
        .filter(isPlayable)
        .map((each) => mapNodes(each, (id) => ids.get(id) ?? id));
      try {
        schedule(time + entries[next].time, () => messages.forEach((message) => server.send(message)));
      } catch (error) {
        if (!access.isOpen) return;
        access.events.fail(error as ScsynthError);
      }
    }
    if (next < entries.length) {
      timer = access.setTimer(time + entries[next].time - LOOK_AHEAD, sendMore);
    } else {
      schedule(end, () => group.free());
      timer = access.setTimer(end, finish);
    }
  };

  const stopListening = [access.onReset(finish), access.onEnd(finish)];
  signal?.addEventListener('abort', stop);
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

export async function playEntries(
  entries: readonly ScoreEntry[],
  server: Server,
  options: ScorePlayOptions = {},
): Promise<ScorePlayback> {
  if (!(server instanceof Server)) throw invalidArgument('play', 'a Server', server);
  checkOptions('play', options, ['time', 'signal']);
  const { time, signal } = options;
  if (time !== undefined) checkNumber('time', time, 0);
  checkSignal('play', signal);
  claimBuffers(accessOf(server), usageOf(entries).madeBuffers.keys());
  const [first, rest] = splitPreparation(entries);
  // A completion message may make nodes, whose ids are not known yet, so it stays behind as an entry of its own.
  const completions: RawMessage[] = [];
  for (const message of first) {
    const last = message.at(-1) as RawMessage | { packets: RawMessage[] };
    const { madeNodes, namedNodes } = usageOf([{ messages: [message] }]);
    const touchesNodes = madeNodes.size + namedNodes.size > 0;
    if (touchesNodes) completions.push(...('packets' in last ? last.packets : [last]));
    await server.request((touchesNodes ? message.slice(0, -1) : message) as RawMessage, { signal });
  }
  rest.splice(rest.findLastIndex((entry) => entry.time === 0) + 1, 0, { time: 0, messages: completions, exact: true });
  checkSignal('play', signal);
  return start(rest, server, time ?? server.now + (server.info.driver === 'offline' ? 0 : LATENCY), signal);
}
