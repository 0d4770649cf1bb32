import { Readable } from 'node:stream';
import { guarded, throwLater } from '../async/promises.js';
import type { ServerAccess } from '../server/access.js';
import { checkInteger, checkOptions, ScsynthError } from '../errors/index.js';
import type { AudioBus } from '../server/index.js';
import { BusReader } from './ring.js';

/** Offline, a tap that nobody reads yet keeps this many samples: 1 GiB. */
const MAX_UNREAD_SAMPLES = 2 ** 28;
/** It keeps them in pieces at least this long, whatever the size of its blocks. */
const PIECE_FRAMES = 8192;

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
    const longest = access.info.driver === 'offline' ? Math.max(frames, PIECE_FRAMES) : frames;
    this.#reader = new BusReader(access, { owner: 'tap()', bus, capacity, frames: longest });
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
    void this.#reader.discard().then(() => done(error));
  }

  #pump(): void {
    if (this.#isPumping || this.#hasEnded || this.destroyed) return;
    const reader = this.#reader;
    this.#isPumping = true;
    while (this.#isWanted && reader.available >= (reader.isClosed ? 1 : this.#frames)) this.#pushBlock();
    this.#isPumping = false;
    // Time cannot wait for a reader who may only start once it has passed.
    if (reader.isOffline && this.readableFlowing === null) this.#keepAll();
    if (this.destroyed) return;
    const dropped = reader.missed - this.#reported;
    this.#reported += dropped;
    if (dropped > 0) guarded(() => this.emit('overrun', dropped));
    this.#hasEnded = reader.isClosed && reader.available === 0;
    if (this.#hasEnded) this.push(null);
  }

  #pushBlock(): void {
    this.#isWanted = false;
    try {
      if (this.push(this.#reader.take(this.#frames))) this.#isWanted = true;
    } catch (error) {
      // From a listener, which leaves the stream waiting for the next block.
      this.#isWanted = true;
      throwLater(error);
    }
  }

  #keepAll(): void {
    const reader = this.#reader;
    if (reader.inRing >= PIECE_FRAMES) reader.setAside();
    if (reader.available * this.channels <= MAX_UNREAD_SAMPLES) return;
    this.destroy(
      new ScsynthError('LIMIT_EXCEEDED', 'A tap holds 1 GiB that nobody has read. Read it while time runs.'),
    );
  }
}
