import { guarded, ignore } from '../../../async/promises.js';
import { ScsynthError } from '../../../errors/index.js';
import type { OscMessage } from '../../../osc/types.js';
import { CHUNK_SAMPLES } from '../../../server/access.js';
import type { BusRing, BusRingOptions, RingHost } from '../../../server/protocol/embedded-engine.js';
import type { SynthDef } from '../../../synthdef/format/index.js';
import { COUNT_WRAP } from './definitions.js';

const POLL_MS = 20;
/** Requests under way at once. A round trip takes a period, and the commands of the application wait behind them. */
const CHUNKS_IN_FLIGHT = 48;

/** Sends a command past the session, which takes none once it quits. Gives its reply, and rejects if it fails. */
export type Ask = (message: OscMessage) => Promise<OscMessage>;

interface Parts {
  readonly definition: SynthDef;
  readonly bufferFrames: number;
  readonly countBuses: number;
}

/** A ring on a server that is reached by OSC alone: a synth, a buffer, and counts on control buses. */
export abstract class PolledRing implements BusRing {
  readonly counters = new Uint32Array(3);
  readonly channels: Float32Array[];
  protected readonly ask: Ask;
  protected readonly buffer: number;
  protected readonly bufferFrames: number;
  protected readonly countBus: number;
  readonly #host: RingHost;
  readonly #countBuses: number;
  readonly #onProgress: () => void;
  readonly #group: { readonly id: number; free(): void };
  #timer: NodeJS.Timeout | undefined;
  #polling: Promise<void> | undefined;
  #closing: Promise<void> | undefined;

  constructor(host: RingHost, ask: Ask, options: BusRingOptions, { definition, bufferFrames, countBuses }: Parts) {
    const { direction, bus, channels, capacity } = options;
    if (2 * capacity > COUNT_WRAP || channels > CHUNK_SAMPLES) {
      const seconds = Math.floor(COUNT_WRAP / 4 / host.info.sampleRate);
      const message = `This server can hold ${seconds} s of a bus for its client. Ask for less.`;
      throw new ScsynthError('LIMIT_EXCEEDED', message);
    }
    this.#host = host;
    this.ask = ask;
    this.#onProgress = options.onProgress;
    this.#countBuses = countBuses;
    this.bufferFrames = bufferFrames;
    this.channels = Array.from({ length: channels }, () => new Float32Array(capacity));
    const buffer = (this.buffer = host.buffers.allocate(1));
    try {
      this.countBus = host.controlBuses.allocate(countBuses);
    } catch (error) {
      host.buffers.release(buffer, 1);
      throw error;
    }
    const controls = { bus, buffer, countBus: this.countBus, frames: bufferFrames, blockSize: host.info.blockSize };
    host.post(['/c_fill', this.countBus, countBuses, 0]);
    host.post(['/b_alloc', buffer, bufferFrames, channels]);
    // The synth, and all that is sent after it, waits for its definition, and so for the buffer before that.
    host.post(['/d_recv', definition.toBytes()]);
    const start = (group: number): void =>
      host.post(['/s_new', definition.name, host.nextNodeId(), 0, group, ...Object.entries(controls).flat()]);
    this.#group = host.keptGroups.add(start, direction);
    this.#pollLater();
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  /** Brings the two ends up to date, and gives whether the engine's has moved. What fails is tried again. */
  protected abstract poll(): Promise<boolean>;

  /** The values of the first of its control buses. */
  protected async readCounts(count: number): Promise<number[]> {
    return (await this.ask(['/c_getn', this.countBus, count])).slice(3) as number[];
  }

  /** Moves a stretch of frames in pieces that fit a packet, and do not pass the buffer's end. */
  protected async inChunks(
    start: number,
    frames: number,
    move: (bufferFrame: number, offset: number, count: number) => Promise<unknown>,
  ): Promise<void> {
    const most = Math.floor(CHUNK_SAMPLES / this.channels.length);
    for (let done = 0; done < frames;) {
      const requests = [];
      while (done < frames && requests.length < CHUNKS_IN_FLIGHT) {
        const from = (start + done) % this.bufferFrames;
        const count = Math.min(most, frames - done, this.bufferFrames - from);
        requests.push(move(from, done, count));
        done += count;
      }
      await Promise.all(requests);
    }
  }

  async #close(): Promise<void> {
    const host = this.#host;
    clearTimeout(this.#timer);
    this.#group.free();
    if (host.isOpen) host.flush();
    else this.ask(['/n_free', this.#group.id]).catch(ignore);
    await this.#polling;
    await this.#pollOnce();
    await this.ask(['/b_free', this.buffer]).catch(ignore);
    host.buffers.release(this.buffer, 1);
    host.controlBuses.release(this.countBus, this.#countBuses);
  }

  #pollLater(): void {
    if (this.#closing) return;
    this.#timer = setTimeout(() => (this.#polling = this.#pollOnce().then(() => this.#pollLater())), POLL_MS).unref();
  }

  async #pollOnce(): Promise<void> {
    if ((await this.poll().catch(ignore)) && !this.#host.hasEnded) guarded(this.#onProgress);
  }
}
