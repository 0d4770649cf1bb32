import { CHUNK_FRAMES, type ChunkHook, type ServerAccess } from '../server/access.js';
import { guarded } from '../async/promises.js';
import { checkNumber, invalidArgument, ScsynthError } from '../errors/index.js';
import { type BusRing, RING_MISSED, RING_READ, RING_WRITTEN } from '../server/protocol/embedded-engine.js';
import { AudioBus } from '../server/index.js';
import { giveBack } from './give-back.js';
import { UnreadSound } from './unread-sound.js';

/** Offline, a ring must hold the longest chunk, and part of a block besides. */
const OFFLINE_FRAMES = CHUNK_FRAMES + 8192;
/** 1 GiB. */
const MAX_SAMPLES = 2 ** 28;

export interface RingOptions {
  /** The method that the user called. */
  readonly owner: string;
  readonly bus: AudioBus;
  /** Seconds. */
  readonly capacity: number;
  /** The owner is told of progress about once for this many frames, and may wait for as many. */
  readonly frames: number;
}

/** This thread's end of a ring that it shares with the audio thread. */
export abstract class Ring implements ChunkHook {
  readonly channels: number;
  readonly sampleRate: number;
  readonly isOffline: boolean;
  protected readonly access: ServerAccess;
  protected readonly size: number;
  readonly #shared: BusRing;
  readonly #stopListening: () => void;
  #detached: Promise<void> | undefined;
  #missed = 0;
  #wake: (() => void) | undefined;

  constructor(access: ServerAccess, direction: 'tap' | 'feed', { owner, bus, capacity, frames }: RingOptions) {
    const { sampleRate, blockSize, periodSize, driver } = access.info;
    if (!(bus instanceof AudioBus) || bus.channels === 0) throw invalidArgument(owner, 'an audio bus', bus);
    if (access.bundle) throw new ScsynthError('INVALID_STATE', `${owner} cannot be scheduled with at()`);
    this.access = access;
    this.channels = bus.channels;
    this.sampleRate = sampleRate;
    this.isOffline = driver === 'offline';
    const asked = checkNumber('capacity, in seconds', capacity, 0) * sampleRate;
    const least = this.isOffline ? frames + OFFLINE_FRAMES : 2 * (frames + Math.max(blockSize, periodSize));
    this.size = 2 ** Math.ceil(Math.log2(this.isOffline ? least : Math.max(asked, least)));
    if (this.size * bus.channels > MAX_SAMPLES) {
      const message = `${owner} would hold over 1 GiB of sound. Ask for less capacity, or fewer channels.`;
      throw new ScsynthError('LIMIT_EXCEEDED', message);
    }
    this.#shared = access.openRing(owner, {
      direction,
      bus: bus.numberIn(access),
      channels: bus.channels,
      capacity: this.size,
      progressFrames: this.isOffline ? 2 ** 30 : Math.max(1, frames),
      onProgress: () => guarded(() => this.progressed()),
    });
    if (this.isOffline) access.offline.hooks.add(this);
    this.#stopListening = access.onEnd(this.#onEnd);
  }

  abstract get maxFrames(): number;

  /** Frames that a tap found no room for, or that a feed did not have in time. */
  get missed(): number {
    return (this.#missed += (Atomics.load(this.#shared.counters, RING_MISSED) - this.#missed) >>> 0);
  }

  /** Frames written and not yet read. */
  get filled(): number {
    const { counters } = this.#shared;
    return (Atomics.load(counters, RING_WRITTEN) - Atomics.load(counters, RING_READ)) >>> 0;
  }

  /** The engine has moved on. */
  protected abstract progressed(): void;

  /** The engine has gone. `quit()` waits for what this gives. */
  protected abstract engineEnded(error: ScsynthError): Promise<void> | void;

  /** Fills the arrays from `at` to their end. */
  protected copyOut(copies: readonly Float32Array[], at: number): void {
    const { counters, channels } = this.#shared;
    const frames = copies[0].length - at;
    if (frames === 0) return;
    const start = Atomics.load(counters, RING_READ) % this.size;
    channels.forEach((ring, channel) => {
      const first = ring.subarray(start, start + frames);
      copies[channel].set(first, at);
      copies[channel].set(ring.subarray(0, frames - first.length), at + first.length);
    });
    Atomics.add(counters, RING_READ, frames);
  }

  protected copyIn(samples: readonly Float32Array[], from: number, frames: number): void {
    const { counters, channels } = this.#shared;
    const start = Atomics.load(counters, RING_WRITTEN) % this.size;
    const first = Math.min(frames, this.size - start);
    channels.forEach((ring, channel) => {
      ring.set(samples[channel].subarray(from, from + first), start);
      ring.set(samples[channel].subarray(from + first, from + frames));
    });
    Atomics.add(counters, RING_WRITTEN, frames);
  }

  /** Holds offline time for as long as `mustWait` says so, asking again after each `wake`. */
  protected async holdTime(mustWait: () => boolean, signal: AbortSignal | undefined): Promise<void> {
    const wake = (): void => this.wake();
    signal?.addEventListener('abort', wake);
    while (!signal?.aborted && this.access.offline.hooks.has(this) && mustWait()) {
      await new Promise<void>((resolve) => (this.#wake = resolve));
    }
    signal?.removeEventListener('abort', wake);
  }

  wake(): void {
    this.#wake?.();
  }

  /** Resolves once the audio thread has let go, and the ring's memory has been given back. */
  protected detach(): Promise<void> {
    this.access.offline.hooks.delete(this);
    this.wake();
    return (this.#detached ??= this.#shared.close().then(() => {
      this.rescue();
      giveBack(this.#shared.channels);
    }));
  }

  /** The last chance to copy from the ring. */
  protected rescue(): void {}

  /** There is nothing more to do when the engine goes. */
  protected forget(): void {
    this.#stopListening();
  }

  readonly #onEnd = (error: ScsynthError): Promise<void> | void => {
    void this.detach();
    return this.engineEnded(error);
  };
}

/** Collects what a bus carries. Live, what does not fit is dropped; offline, time waits for room. */
export class BusReader extends Ring {
  /** Called when there is more to take, and when the reader has closed. */
  onData = (): void => {};
  /** What `quit()` waits for. It must not reject. */
  finished: Promise<void> | undefined;
  /** Nothing more will come. */
  isClosed = false;
  /** Offline the engine may be part of a block ahead of the clock, so only what the clock has passed counts. */
  #passed = 0;
  readonly #unread = new UnreadSound();
  #isDiscarded = false;
  #isRescued = false;

  constructor(access: ServerAccess, options: RingOptions) {
    super(access, 'tap', options);
  }

  get maxFrames(): number {
    return Infinity;
  }

  get available(): number {
    return this.#isDiscarded ? 0 : this.#unread.frames + this.inRing;
  }

  /** The part of what is available that has not been set aside. */
  get inRing(): number {
    return this.isOffline ? this.#passed : this.filled;
  }

  /** At most `frames`, in arrays of their own. */
  take(frames: number): Float32Array[] {
    const channels = this.#arrays(Math.min(frames, this.available));
    this.#fill(channels, this.#unread.moveInto(channels));
    return channels;
  }

  /** Makes room in the ring. What it held stays available. */
  setAside(): void {
    const channels = this.#arrays(this.inRing);
    this.#fill(channels, 0);
    this.#unread.add(channels);
  }

  before(frames: number, _inputs: unknown, signal?: AbortSignal): Promise<void> {
    return this.holdTime(() => this.size - this.filled < frames + this.access.info.blockSize, signal);
  }

  after(): void {
    this.#countPassed();
    guarded(this.onData);
  }

  /** What has been collected can still be taken. */
  async close(): Promise<void> {
    await this.detach();
    if (!this.isClosed) void this.engineEnded();
    await this.finished;
    this.forget();
  }

  /** Closes it, and drops what has been collected. */
  discard(): Promise<void> {
    this.#isDiscarded = true;
    this.#unread.clear();
    return this.close();
  }

  protected progressed(): void {
    this.onData();
  }

  protected override rescue(): void {
    this.#countPassed();
    if (!this.#isDiscarded) this.setAside();
    this.#isRescued = true;
  }

  protected engineEnded(): Promise<void> | undefined {
    this.isClosed = true;
    this.after();
    return this.finished;
  }

  #countPassed(): void {
    if (!this.isOffline || this.#isRescued) return;
    const { now, info } = this.access;
    const ahead = -Math.round(now * info.sampleRate) & (info.blockSize - 1);
    this.#passed = Math.max(0, this.filled - ahead);
  }

  #arrays(frames: number): Float32Array[] {
    return Array.from({ length: this.channels }, () => new Float32Array(frames));
  }

  #fill(channels: readonly Float32Array[], at: number): void {
    if (this.isOffline) this.#passed -= channels[0].length - at;
    this.copyOut(channels, at);
    this.wake();
  }
}
