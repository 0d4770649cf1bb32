import { accessOf, type ServerAccess } from '../server/access.js';
import type { RawMessage } from '../commands/index.js';
import { checkNumber, checkOptions, checkSignal, ScsynthError } from '../errors/index.js';
import type { Server } from '../server/index.js';
import { decodeSynthDefs } from '../synthdef/format/index.js';
import { usageOf } from './messages.js';
import { startPlayback } from './playback.js';
import type { ScoreEntry, ScorePlayback, ScorePlayOptions } from './types.js';

/** Seconds for the first commands to reach a live engine. */
const LATENCY = 0.1;

/** Buffer numbers that only scores have used since they were last free. Another score may take them over. */
const scoreBuffers = new WeakMap<ServerAccess, Set<number>>();

/** Keeps a score's buffer numbers from the application, also where the score frees one and allocates it again. */
function holdBuffers(access: ServerAccess, ids: Iterable<number>): () => void {
  const { buffers } = access;
  const { start, end } = access.ids.buffers;
  const ofScores = scoreBuffers.get(access) ?? new Set();
  const wanted = [...ids].filter((id) => id >= start && id < end);
  scoreBuffers.set(access, ofScores);
  for (const id of wanted.filter((each) => !ofScores.has(each))) {
    if (!buffers.claim(id, 1)) {
      const message = `The score allocates buffer ${id}, which is in use. Free it, or build the score with firstBuffer.`;
      throw new ScsynthError('INVALID_STATE', message);
    }
    // The command itself claims it for good.
    buffers.release(id, 1);
  }
  const holds = wanted.map((id) => {
    ofScores.add(id);
    buffers.whenFree(id, () => ofScores.delete(id));
    return buffers.hold(id);
  });
  return () => holds.forEach((letGo) => letGo());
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

/** Loads what must be there before the start, and gives the rest. */
async function prepare(entries: readonly ScoreEntry[], server: Server, signal?: AbortSignal): Promise<ScoreEntry[]> {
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
  return rest;
}

export async function playEntries(
  entries: readonly ScoreEntry[],
  server: Server,
  bundle: { readonly time: number | undefined; readonly dropped: AbortSignal },
  options: ScorePlayOptions = {},
): Promise<ScorePlayback> {
  checkOptions('play', options, ['time', 'signal']);
  const { time = bundle.time, signal } = options;
  if (time !== undefined) checkNumber('time', time, 0);
  const checkWanted = (): void => [signal, bundle.dropped].forEach((each) => checkSignal('play', each));
  checkWanted();
  const access = accessOf(server);
  const letGo = holdBuffers(access, usageOf(entries).madeBuffers.keys());
  try {
    const rest = await prepare(entries, server, signal);
    checkWanted();
    const start = time ?? server.now + (server.info.driver === 'offline' ? 0 : LATENCY);
    const playback = startPlayback(rest, server, start, signal);
    bundle.dropped.addEventListener('abort', () => playback.isPlaying && playback.stop());
    void playback.ended.then(letGo);
    return playback;
  } catch (error) {
    letGo();
    throw error;
  }
}
