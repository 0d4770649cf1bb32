import { type BusRing, RING_MISSED, RING_READ, RING_WRITTEN } from '../../server/protocol/embedded-engine.js';

export interface RingUpdate {
  /** From the writer's end: the frames since its last update. */
  readonly samples?: Float32Array[];
  /** From the reader's end. */
  readonly read?: number;
  /** From the engine's end. */
  readonly missed?: number;
}

type RingMemory = Pick<BusRing, 'counters' | 'channels'>;

/** One of the two copies of a ring, which are in different processes and are kept alike by updates. */
export class RingCopy {
  readonly #ring: RingMemory;
  readonly #isWriter: boolean;
  readonly #hasEngine: boolean;
  /** The counters as the other end knows them. */
  #position = 0;
  #missed = 0;

  constructor(ring: RingMemory, { isWriter, hasEngine }: { isWriter: boolean; hasEngine: boolean }) {
    this.#ring = ring;
    this.#isWriter = isWriter;
    this.#hasEngine = hasEngine;
  }

  /** What the other end does not know yet, if anything. */
  takeUpdate(): RingUpdate | undefined {
    const { counters, channels } = this.#ring;
    const position = Atomics.load(counters, this.#isWriter ? RING_WRITTEN : RING_READ);
    const missed = this.#hasEngine ? Atomics.load(counters, RING_MISSED) : undefined;
    if (position === this.#position && (missed ?? 0) === this.#missed) return undefined;
    const [start, frames] = [this.#position % channels[0].length, (position - this.#position) >>> 0];
    [this.#position, this.#missed] = [position, missed ?? 0];
    if (!this.#isWriter) return { read: position, missed };
    const samples = channels.map((ring) => {
      const [copy, first] = [new Float32Array(frames), ring.subarray(start, start + frames)];
      copy.set(first);
      copy.set(ring.subarray(0, frames - first.length), first.length);
      return copy;
    });
    return { samples, missed };
  }

  apply({ samples, read, missed }: RingUpdate): void {
    const { counters, channels } = this.#ring;
    if (read !== undefined) Atomics.store(counters, RING_READ, read);
    if (missed !== undefined) Atomics.store(counters, RING_MISSED, missed);
    if (!samples) return;
    const start = Atomics.load(counters, RING_WRITTEN) % channels[0].length;
    channels.forEach((ring, channel) => {
      ring.set(samples[channel].subarray(0, ring.length - start), start);
      ring.set(samples[channel].subarray(ring.length - start));
    });
    Atomics.add(counters, RING_WRITTEN, samples[0].length);
  }
}
