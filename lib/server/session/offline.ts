import { setImmediate } from 'node:timers/promises';
import type { Timers } from '../../async/timers.js';
import { SerialQueue } from '../../async/serial-queue.js';
import { harmlessOnQuit } from '../../async/promises.js';
import {
  abortedError,
  checkNumber,
  checkOptions,
  checkSignal,
  invalidArgument,
  ScsynthError,
} from '../../errors/index.js';
import type { EmbeddedEngine } from '../protocol/embedded-engine.js';
import type { ServerInfo } from '../protocol/transport.js';

/** Short enough to notice an abort soon, and long enough that the hand-over costs nothing. */
export const CHUNK_FRAMES = 32768;
/** How often timers may set further timers for the same moment before time moves on anyway. */
const MAX_TIMER_ROUNDS = 100;

/** Samples, rendered or read from a file: one array for each channel. */
export interface Sound {
  readonly sampleRate: number;
  readonly channels: Float32Array[];
}

/** Options of `advance`. */
export interface AdvanceOptions {
  /** One array for each input channel. Silence follows where they end. */
  readonly input?: readonly Float32Array[];
  readonly signal?: AbortSignal;
}

export interface RunOptions {
  readonly signal?: AbortSignal;
  /** The longest chunk, unless a hook asks for shorter ones: `CHUNK_FRAMES`. */
  readonly chunkFrames?: number;
  /** Receives the whole output. Without it, each chunk goes to scratch arrays that are used again. */
  readonly into?: readonly Float32Array[];
  /** Fills the next chunk of each input channel, which starts silent. `offset` counts from the start of the run. */
  readonly input?: (channels: Float32Array[], offset: number) => void | Promise<void>;
}

/** Takes part in every run, as a tap or a feed must. */
export interface ChunkHook {
  /** No chunk is longer, unless one block is. */
  readonly maxFrames: number;
  /** Whether it stands for music that is still to come, which a render `untilSilent` waits for. */
  readonly hasTasks?: boolean;
  /** Whether it acts on the ends of nodes, of which a score tells only when it must. */
  readonly needsEnds?: boolean;
  /** It may add to the chunk's input. If it holds time, it must let go when `signal` is aborted. */
  before?(frames: number, inputs: Float32Array[], signal?: AbortSignal): void | Promise<void>;
  /** Runs while the engine renders the chunk. What it sends comes after that chunk. */
  during?(frames: number): void;
  after?(frames: number, outputs: Float32Array[]): void | Promise<void>;
}

interface OfflineEngine {
  readonly info: ServerInfo;
  readonly timers: Timers;
  engine(feature: string): EmbeddedEngine;
}

function silence(channels: number, frames: number): Float32Array[] {
  try {
    return Array.from({ length: channels }, () => new Float32Array(frames));
  } catch (cause) {
    const message = `${channels} channels of ${frames} frames do not fit in memory. Advance in parts, or render to a file.`;
    throw new ScsynthError('LIMIT_EXCEEDED', message, { cause });
  }
}

/** Moves an offline engine's time on, in chunks that stop at each timer. Runs wait for each other. */
export class OfflineRunner {
  readonly hooks = new Set<ChunkHook>();
  /** Seconds on the sample clock at which the run under way will stop. */
  endTime: number | undefined = undefined;
  readonly #session: OfflineEngine;
  /** Frames handed out so far. The engine may be part of a block ahead. */
  #position = 0;
  readonly #runs = new SerialQueue();
  #waiters = 0;

  constructor(session: OfflineEngine) {
    this.#session = session;
  }

  advance(seconds: number, options: AdvanceOptions = {}): Promise<Sound> {
    return harmlessOnQuit(this.#advance(seconds, options));
  }

  async #advance(seconds: number, options: AdvanceOptions): Promise<Sound> {
    const { sampleRate, inputs, outputs } = this.#session.info;
    this.#assertOffline();
    checkOptions('advance', options, ['input', 'signal']);
    const frames = Math.round(checkNumber('the seconds of advance', seconds, 0) * sampleRate);
    const { input: given, signal } = options;
    const isInput =
      Array.isArray(given) && given.length <= inputs && given.every((each) => each instanceof Float32Array);
    if (given !== undefined && !isInput) {
      throw invalidArgument('input', `at most ${inputs} Float32Arrays, as the inputs option says`, given);
    }
    const input: RunOptions['input'] =
      given && ((chunk, at) => given.forEach((all, i) => chunk[i].set(all.subarray(at, at + chunk[i].length))));
    const channels = silence(outputs, frames);
    await this.run(frames, { signal, input, into: channels });
    return { sampleRate, channels };
  }

  async run(frames: number, options: RunOptions = {}): Promise<void> {
    this.#assertOffline();
    const { signal } = options;
    checkSignal('advance', signal);
    // An earlier run may be held up for any length of time, and an abort must not wait for that.
    return new Promise((resolve, reject) => {
      const giveUp = (): void => reject(abortedError('advance', signal!));
      signal?.addEventListener('abort', giveUp, { once: true });
      const start = async (): Promise<void> => {
        signal?.removeEventListener('abort', giveUp);
        if (!signal?.aborted) await this.#run(frames, options);
      };
      this.#runs.add(start).then(resolve, reject);
    });
  }

  /** Whether a promise waits for something other than a node that only the passing of time can bring. */
  get isAwaited(): boolean {
    return this.#waiters > 0;
  }

  addWaiter(): () => void {
    let isWaiting = true;
    this.#waiters++;
    return () => {
      if (isWaiting) this.#waiters--;
      isWaiting = false;
    };
  }

  #assertOffline(): void {
    const { driver } = this.#session.info;
    if (driver === 'offline') return;
    throw new ScsynthError('UNSUPPORTED', `advance() needs the driver 'offline', and this server's is '${driver}'`);
  }

  async #run(frames: number, { signal, into, input, chunkFrames = CHUNK_FRAMES }: RunOptions): Promise<void> {
    const { sampleRate, blockSize, inputs, outputs } = this.#session.info;
    const longest = Math.min(frames, Math.max(chunkFrames, blockSize));
    const inputScratch = silence(inputs, longest);
    const outputScratch = into ? [] : silence(outputs, longest);
    this.endTime = (this.#position + frames) / sampleRate;
    try {
      for (let offset = 0; ;) {
        await this.#runTimers();
        if (offset === frames) return;
        checkSignal('advance', signal);
        const count = this.#chunkFrames(frames - offset, chunkFrames);
        const sources = inputScratch.map((channel) => channel.subarray(0, count).fill(0));
        const start = into ? offset : 0;
        const sinks = (into ?? outputScratch).map((channel) => channel.subarray(start, start + count));
        if (input) await input(sources, offset);
        for (const hook of this.hooks) await hook.before?.(count, sources, signal);
        checkSignal('advance', signal);
        await this.#render(count, sinks, sources);
        for (const hook of this.hooks) await hook.after?.(count, sinks);
        offset += count;
      }
    } finally {
      this.endTime = undefined;
    }
  }

  async #render(frames: number, outputs: Float32Array[], inputs: Float32Array[]): Promise<void> {
    const rendered = this.#session.engine('advance()').advance(frames, outputs, inputs);
    try {
      for (const hook of this.hooks) hook.during?.(frames);
    } finally {
      await rendered;
      this.#position += frames;
    }
  }

  async #runTimers(): Promise<void> {
    // Each wait lets promises settled by the last step run their course, and send their commands, before time moves.
    await setImmediate();
    for (let round = 0; round < MAX_TIMER_ROUNDS && this.#session.timers.runDue(); round++) await setImmediate();
  }

  #chunkFrames(left: number, longest: number): number {
    const { info, timers } = this.#session;
    const { blockSize, sampleRate } = info;
    for (const hook of this.hooks) longest = Math.min(longest, hook.maxFrames);
    const block = Math.floor(this.#position / blockSize);
    const timerBlock = Math.ceil((timers.nextTime * sampleRate) / blockSize - 1e-7);
    const endBlock = Math.max(block + 1, Math.min(block + Math.floor(longest / blockSize), timerBlock));
    return Math.min(left, endBlock * blockSize - this.#position);
  }
}
