import { Writable } from 'node:stream';
import { guarded } from '../async/promises.js';
import type { ServerAccess } from '../server/access.js';
import { checkBoolean, checkOptions, invalidArgument, ScsynthError } from '../errors/index.js';
import type { AudioBus } from '../server/index.js';
import { Ring, type RingOptions } from './ring.js';

const WARN_AFTER_MS = 10_000;

type Done = (error?: Error | null) => void;

/** Options of `feed`. */
export interface FeedOptions {
  /** Seconds that it takes ahead of time, which is how long this thread may stall: 2. */
  readonly capacity?: number;
  /** Offline, whether time waits for more sound. Unless given, it does while `pipe` or `pipeline` supplies the feed. */
  readonly waitForSound?: boolean;
}

/** Puts one piece after another into a ring, as the engine makes room. */
class BusWriter extends Ring {
  /** Only the gaps between the first sample and the last count. */
  starvedFrames = 0;
  #pending: { channels: readonly Float32Array[]; at: number; done: Done } | undefined;
  #whenPlayed: Done | undefined;
  #missedBefore: number | undefined;
  readonly #stream: Writable;
  readonly #waits: () => boolean;

  constructor(access: ServerAccess, options: RingOptions, stream: Writable, waits: () => boolean) {
    super(access, 'feed', options);
    this.#stream = stream;
    this.#waits = waits;
  }

  /** A feed that time does not wait for gets its chance each period, as it would live. */
  get maxFrames(): number {
    return this.#whenPlayed || !this.#waits() ? Math.max(this.filled, this.access.info.periodSize) : Infinity;
  }

  put(channels: readonly Float32Array[], done: Done): void {
    this.#pending = { channels, at: 0, done };
    this.progressed();
    this.#missedBefore ??= this.missed;
  }

  finish(done: Done): void {
    this.#countGaps();
    this.#whenPlayed = done;
    this.progressed();
  }

  async before(frames: number, _inputs: unknown, signal?: AbortSignal): Promise<void> {
    const wanted = frames + (-frames & (this.access.info.blockSize - 1));
    const mustWait = (): boolean => this.filled < wanted && !this.#whenPlayed && this.#waits();
    if (!mustWait()) return;
    const message =
      'Time has waited 10 s for a feed. End the feed, or give it waitForSound: false if its source needs time to run.';
    const timer = setTimeout(() => process.emitWarning(new ScsynthError('TIMEOUT', message)), WARN_AFTER_MS);
    await this.holdTime(mustWait, signal);
    clearTimeout(timer);
  }

  after(): void {
    guarded(() => this.progressed());
  }

  close(error: Error | null): Promise<void> {
    const waiting = this.#pending?.done;
    this.#pending = undefined;
    waiting?.(error ?? new ScsynthError('ABORTED', 'The feed was closed before it had taken this sound'));
    this.forget();
    return this.detach();
  }

  protected progressed(): void {
    this.#countGaps();
    const pending = this.#pending;
    if (pending) {
      const frames = Math.min(this.size - this.filled, pending.channels[0].length - pending.at);
      this.copyIn(pending.channels, pending.at, frames);
      pending.at += frames;
      if (pending.at === pending.channels[0].length) {
        this.#pending = undefined;
        pending.done();
      }
    } else if (this.#whenPlayed && this.filled === 0) {
      const done = this.#whenPlayed;
      this.#whenPlayed = () => {};
      done();
    }
    this.wake();
  }

  /** The end of the server is no error, which would end a program that does not listen for one. */
  protected engineEnded(): void {
    if (this.#whenPlayed && this.filled === 0) this.progressed();
    else this.#stream.destroy();
  }

  #countGaps(): void {
    if (this.#missedBefore === undefined || this.#whenPlayed) return;
    const frames = this.missed - this.#missedBefore - this.starvedFrames;
    this.starvedFrames += frames;
    if (frames > 0) process.nextTick(() => this.#stream.emit('underrun', frames));
  }
}

/**
 * A stream whose sound is added to a bus before each block. It takes an array with a `Float32Array` for each channel,
 * a lone one for one channel, or the bytes of interleaved little-endian floats. It finishes when all has been played,
 * and emits `underrun`, with the number of frames, after a gap.
 */
export class Feed extends Writable {
  readonly channels: number;
  readonly sampleRate: number;
  readonly #writer: BusWriter;
  /** Bytes that do not make a whole frame yet. */
  #leftover: Uint8Array = new Uint8Array();

  /** @internal */
  constructor(access: ServerAccess, bus: AudioBus, options: FeedOptions = {}) {
    super({ objectMode: true, highWaterMark: 2 });
    checkOptions('feed', options, ['capacity', 'waitForSound']);
    const { capacity = 2, waitForSound } = options;
    if (waitForSound !== undefined) checkBoolean('waitForSound', waitForSound);
    // Both pipe and pipeline listen for these, and only pipe says that it is there.
    const isSupplied = (): boolean => ['finish', 'close', 'error'].every((event) => this.listenerCount(event) > 0);
    const frames = Math.min(1024, Math.ceil((capacity * access.info.sampleRate) / 4));
    this.#writer = new BusWriter(
      access,
      { owner: 'feed()', bus, capacity, frames },
      this,
      () => waitForSound ?? isSupplied(),
    );
    this.on('unpipe', () => this.#writer.wake());
    this.channels = this.#writer.channels;
    this.sampleRate = this.#writer.sampleRate;
  }

  /** Frames of silence that the bus got because sound came too late. */
  get starvedFrames(): number {
    return this.#writer.starvedFrames;
  }

  /** @internal */
  override _write(chunk: unknown, _encoding: unknown, done: Done): void {
    const channels = chunk instanceof Uint8Array ? this.#decode(chunk) : Array.isArray(chunk) ? chunk : [chunk];
    const fits = (each: unknown): boolean => each instanceof Float32Array && each.length === channels[0].length;
    if (channels.length === this.channels && channels.every(fits)) this.#writer.put(channels, done);
    else done(invalidArgument('a feed', `${this.channels} Float32Arrays of one length, or bytes`, chunk));
  }

  /** @internal */
  override _final(done: Done): void {
    if (this.#leftover.length === 0) return this.#writer.finish(done);
    done(new ScsynthError('INVALID_ARGUMENT', `The bytes of a feed end within a frame of ${this.channels} floats`));
  }

  /** @internal */
  override _destroy(error: Error | null, done: Done): void {
    void this.#writer.close(error).then(() => done(error));
  }

  #decode(chunk: Uint8Array): Float32Array[] {
    const bytes = Buffer.concat([this.#leftover, chunk]);
    const frames = Math.floor(bytes.length / 4 / this.channels);
    this.#leftover = bytes.subarray(frames * 4 * this.channels);
    return Array.from({ length: this.channels }, (_, channel) =>
      new Float32Array(frames).map((_, frame) => bytes.readFloatLE((frame * this.channels + channel) * 4)),
    );
  }
}
