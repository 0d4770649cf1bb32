import { Readable } from 'node:stream';
import type { ServerAccess } from '../server/access.js';
import { checkInteger, checkOptions, ScsynthError } from '../errors/index.js';
import type { AudioBus } from '../server/index.js';
import { BusReader } from './ring.js';

/** Offline, a tap that nobody reads yet keeps this many samples: 1 GiB. */
const MAX_UNREAD_SAMPLES = 2 ** 28;

/** Options of `tap`. */
export interface TapOptions {
  /** Frames in each block but the last: 1024. */
  readonly frames?: number;
  /** Seconds that the reader may fall behind before sound is dropped: 2. */
  readonly capacity?: number;
}

/**
 * The sound of a bus, as a stream of blocks, each an array with a `Float32Array` for each channel. It ends when the
 * server quits. It emits `overrun`, with the number of frames, when it has had to drop some.
 */
export class Tap extends Readable {
  readonly channels: number;
  readonly sampleRate: number;
  readonly #reader: BusReader;
  readonly #frames: number;
  #isWanted = false;
  #isPumping = false;
  #hasEnded = false;
  #reported = 0;

  /** @internal */
  constructor(access: ServerAccess, bus: AudioBus, options: TapOptions = {}) {
    super({ objectMode: true, highWaterMark: 2 });
    checkOptions('tap', options, ['frames', 'capacity']);
    const { frames = 1024, capacity = 2 } = options;
    this.#frames = checkInteger('frames', frames, 1, 2 ** 24);
    this.#reader = new BusReader(access, { owner: 'tap()', bus, capacity, frames });
    this.#reader.onData = () => this.#pump();
    this.channels = this.#reader.channels;
    this.sampleRate = this.#reader.sampleRate;
  }

  /** Frames that were dropped because the reader fell behind. Offline there are none. */
  get droppedFrames(): number {
    return this.#reader.missed;
  }

  /** Stops listening. The stream ends after what it has collected. */
  close(): Promise<void> {
    return this.#reader.close();
  }

  override [Symbol.asyncIterator](): NodeJS.AsyncIterator<Float32Array[]> {
    return super[Symbol.asyncIterator]();
  }

  /** @internal */
  override _read(): void {
    this.#isWanted = true;
    this.#pump();
  }

  /** @internal */
  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    void this.#reader.close().then(() => done(error));
  }

  #pump(): void {
    if (this.#isPumping || this.#hasEnded || this.destroyed) return;
    const reader = this.#reader;
    // Time cannot wait for a reader who may only start once it has passed.
    const keepsAll = reader.isOffline && this.readableFlowing === null;
    this.#isPumping = true;
    try {
      while ((this.#isWanted || keepsAll) && reader.available >= (reader.isClosed ? 1 : this.#frames)) {
        this.#isWanted = false;
        if (this.push(reader.take(this.#frames))) this.#isWanted = true;
      }
    } finally {
      this.#isPumping = false;
    }
    if (keepsAll && this.readableLength * this.#frames * this.channels > MAX_UNREAD_SAMPLES) {
      this.destroy(
        new ScsynthError('LIMIT_EXCEEDED', 'A tap holds 1 GiB that nobody has read. Read it while time runs.'),
      );
    }
    const dropped = reader.missed - this.#reported;
    this.#reported += dropped;
    if (dropped > 0) this.emit('overrun', dropped);
    this.#hasEnded = reader.isClosed && reader.available === 0;
    if (this.#hasEnded) this.push(null);
  }
}
