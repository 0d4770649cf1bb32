import { inspect } from 'node:util';
import { attempt, handled, harmlessOnQuit } from '../async/promises.js';
import { accessOf, LATEST_TIME } from '../server/access.js';
import type { RawMessage } from '../commands/index.js';
import { checkInteger, checkNumber, checkOptions, invalidArgument, ScsynthError } from '../errors/index.js';
import { Server } from '../server/index.js';
import type { SynthDef } from '../synthdef/format/index.js';
import { encodeScore, framesOf, scoreToJSON } from './encode.js';
import { checkMessages, mapNodes } from './messages.js';
import { RunningUsage } from './running-usage.js';
import type {
  ScoreBuildOptions,
  ScoreClock,
  ScoreEntry,
  ScoreJSON,
  ScorePlayback,
  ScorePlayOptions,
  ScoreReadOptions,
  ScoreWriteOptions,
} from './types.js';

function checkClock(owner: string, options: ScoreClock, usual: Required<ScoreClock>): Required<ScoreClock> {
  checkOptions(owner, options, ['sampleRate', 'blockSize']);
  const sampleRate = checkInteger('sampleRate', options.sampleRate ?? usual.sampleRate, 1000, 768000);
  const blockSize = checkInteger('blockSize', options.blockSize ?? usual.blockSize, 1, 8192);
  if (blockSize & (blockSize - 1)) throw invalidArgument('blockSize', 'a power of two', blockSize);
  return { sampleRate, blockSize };
}

/** Commands with their times: a piece as data, to render, to play live or to hand to `scsynth -N`. */
export class Score {
  /** What `render` and `toBytes` take unless they are given another. */
  readonly sampleRate: number;
  readonly blockSize: number;
  /** In the order that they were added in. */
  readonly #entries: ScoreEntry[] = [];
  readonly #usage = new RunningUsage();
  #duration = 0;
  /** Where `merge` looks for an unused node id: all from 1000 up to this one are in use. */
  #nextNodeId = 1000;
  #sorted: readonly ScoreEntry[] | undefined;

  /** Takes a list as sclang's Score does: `[[seconds, message, ...], ...]`, in any order. */
  constructor(list: Iterable<readonly [number, ...(RawMessage | SynthDef)[]]> = [], options: ScoreClock = {}) {
    const clock = checkClock('Score', options, { sampleRate: 48000, blockSize: 64 });
    this.sampleRate = clock.sampleRate;
    this.blockSize = clock.blockSize;
    if (typeof list !== 'object' || !(Symbol.iterator in Object(list)))
      throw invalidArgument('a Score', 'a list', list);
    for (const entry of list) {
      if (!Array.isArray(entry)) throw invalidArgument('an entry of a Score', '[seconds, message, ...]', entry);
      this.insert(entry[0], entry.slice(1), false);
    }
  }

  /** Records what `build` sends to a server that makes no sound. The calls are those of a live server. */
  static async build(options: ScoreBuildOptions, build: (server: Server) => unknown): Promise<Score> {
    const { recordScore } = await import('./build.js');
    return recordScore(options, build, (clock) => new Score([], clock));
  }

  /** Reads a file, or its bytes: a command file of `scsynth -N`, the JSON form or sclang's list form. */
  static async read(source: string | URL | Uint8Array, options?: ScoreReadOptions): Promise<Score> {
    return (await import('./read.js')).readScore(source, options, (clock) => new Score([], clock));
  }

  /** Reads text in the JSON form or in sclang's list form. */
  static async parse(text: string, options?: ScoreReadOptions): Promise<Score> {
    return (await import('./read.js')).parseScore(text, options, (clock) => new Score([], clock));
  }

  /** In order of time. Those of one time stay in the order that they were added in. */
  get entries(): readonly ScoreEntry[] {
    return (this.#sorted ??= Object.freeze(this.#entries.toSorted((a, b) => a.time - b.time)));
  }

  /** The time of the last entry, where rendering stops. */
  get duration(): number {
    return this.#duration;
  }

  /** Adds commands, or definitions to load, at any time. With none, it marks a time that the score must reach. */
  add(time: number, ...messages: (RawMessage | SynthDef)[]): this {
    this.insert(time, messages, false);
    return this;
  }

  /** Adds another score's entries, `offset` seconds later. Its nodes get new ids where both scores make the same. */
  merge(other: Score, offset = 0): this {
    if (!(other instanceof Score)) throw invalidArgument('merge', 'a Score', other);
    const { entries } = other;
    checkNumber('the offset of merge', offset, -(entries[0]?.time ?? 0), LATEST_TIME - other.duration);
    const [ours, theirs] = [this.#usage.of(this.#entries), other.#usage.of(other.#entries)];
    const overlaps = entries.length > 0 && offset + entries[0].time < this.duration;
    for (const [id, command] of overlaps ? theirs.madeBuffers : []) {
      if ((ours.madeBuffers.get(id) ?? command) === command) continue;
      const message = `Both scores allocate buffer ${id}, and they overlap in time. Build one with the firstBuffer option.`;
      throw new ScsynthError('INVALID_ARGUMENT', message);
    }
    const used = [ours.madeNodes, ours.namedNodes, theirs.madeNodes, theirs.namedNodes];
    const fresh = new Map<number, number>();
    for (const id of theirs.madeNodes) {
      if (id === 1 || !ours.madeNodes.has(id)) continue;
      while (used.some((ids) => ids.has(this.#nextNodeId))) this.#nextNodeId++;
      fresh.set(id, this.#nextNodeId++);
    }
    const isRepeat = (message: RawMessage): boolean => ours.madeNodes.has(1) && message.join() === '/g_new,1,0,0';
    for (const { time, messages, exact } of entries) {
      const kept = messages.filter((message) => !isRepeat(message));
      this.insert(
        time + offset,
        kept.map((message) => mapNodes(message, (id) => fresh.get(id) ?? id)),
        exact,
      );
    }
    return this;
  }

  /** Loads the score's definitions and buffers, and starts it on any server. */
  play(server: Server, options?: ScorePlayOptions): Promise<ScorePlayback> {
    return attempt(() => {
      if (!(server instanceof Server)) throw invalidArgument('play', 'a Server', server);
      const { entries } = this;
      const access = accessOf(server);
      // The caller's bundle will be closed by the time that the code has loaded.
      const dropped = new AbortController();
      const bundle = { time: access.bundleTime, dropped: dropped.signal };
      const playing = harmlessOnQuit(
        import('./play.js').then(({ playEntries }) => playEntries(entries, server, bundle, options)),
      );
      access.ifDropped(() => {
        void handled(playing);
        if (access.isOpen) dropped.abort();
      });
      return playing;
    });
  }

  /** The command file that `scsynth -N` reads. */
  toBytes(options: ScoreClock = {}): Uint8Array {
    return encodeScore(this.entries, checkClock('toBytes', options, this));
  }

  toJSON(): ScoreJSON {
    return scoreToJSON(this.entries, this);
  }

  /** Writes a whole file, or leaves the old one as it is. */
  async write(path: string | URL, options?: ScoreWriteOptions): Promise<void> {
    return (await import('./write.js')).writeScore(this, path, options);
  }

  /** @internal How long `scsynth -N` would render it for. */
  frames(clock: Required<ScoreClock>): number {
    return framesOf(this.entries, clock);
  }

  /** @internal */
  insert(time: unknown, packets: readonly unknown[], exact: boolean, directory?: string): void {
    const seconds = checkNumber('the time of an entry, in seconds', time, 0, LATEST_TIME);
    const messages = Object.freeze(checkMessages(packets, directory));
    this.#entries.push(Object.freeze({ time: seconds, messages, exact }));
    this.#duration = Math.max(this.#duration, seconds);
    this.#sorted = undefined;
  }

  /** @internal */
  [inspect.custom](): string {
    return `Score { entries: ${this.#entries.length}, duration: ${this.duration} }`;
  }
}
