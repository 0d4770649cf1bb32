import { CHUNK_FRAMES, type ChunkHook, type ServerAccess } from '../server/access.js';
import { checkNumber, invalidArgument, ScsynthError } from '../errors/index.js';
import { type BusRing, RING_MISSED, RING_READ, RING_WRITTEN } from '../server/protocol/embedded-engine.js';
import { AudioBus } from '../server/index.js';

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
    this.#shared = access.engine(owner).openRing({
      direction,
      bus: bus.numberIn(access),
      channels: bus.channels,
      capacity: this.size,
      progressFrames: this.isOffline ? 2 ** 30 : Math.max(1, frames),
      onProgress: () => this.progressed(),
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

  protected copyOut(frames: number): Float32Array[] {
    const { counters, channels } = this.#shared;
    const start = Atomics.load(counters, RING_READ) % this.size;
    const copies = channels.map((ring) => {
      const copy = new Float32Array(frames);
      const first = ring.subarray(start, start + frames);
      copy.set(first);
      copy.set(ring.subarray(0, frames - first.length), first.length);
      return copy;
    });
    Atomics.add(counters, RING_READ, frames);
    return copies;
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
  protected async holdTime(mustWait: () => boolean): Promise<void> {
    while (this.access.offline.hooks.has(this) && mustWait()) await new Promise<void>((wake) => (this.#wake = wake));
  }

  wake(): void {
    this.#wake?.();
  }

  /** Resolves once the audio thread has let go. */
  protected detach(): Promise<void> {
    this.access.offline.hooks.delete(this);
    this.wake();
    return this.#shared.close();
  }

  /** There is nothing more to do when the engine goes. */
  protected forget(): void {
    this.#stopListening();
  }

  readonly #onEnd = (error: ScsynthError): Promise<void> | void => {
    this.access.offline.hooks.delete(this);
    this.wake();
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

  constructor(access: ServerAccess, options: RingOptions) {
    super(access, 'tap', options);
  }

  get maxFrames(): number {
    return Infinity;
  }

  get available(): number {
    return this.isOffline ? this.#passed : this.filled;
  }

  /** At most `frames`, in arrays of their own. */
  take(frames: number): Float32Array[] {
    const count = Math.min(frames, this.available);
    if (this.isOffline) this.#passed -= count;
    const channels = this.copyOut(count);
    this.wake();
    return channels;
  }

  before(frames: number): Promise<void> {
    return this.holdTime(() => this.size - this.filled < frames + this.access.info.blockSize);
  }

  after(): void {
    const { now, info } = this.access;
    const ahead = -Math.round(now * info.sampleRate) & (info.blockSize - 1);
    this.#passed = Math.max(0, this.filled - ahead);
    this.onData();
  }

  /** What has been collected can still be taken. */
  async close(): Promise<void> {
    await this.detach();
    if (!this.isClosed) void this.engineEnded();
    await this.finished;
    this.forget();
  }

  protected progressed(): void {
    this.onData();
  }

  protected engineEnded(): Promise<void> | undefined {
    this.isClosed = true;
    if (this.isOffline) this.after();
    else this.onData();
    return this.finished;
  }
}
