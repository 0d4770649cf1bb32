import {
  type BusRingOptions,
  RING_MISSED,
  RING_READ,
  RING_WRITTEN,
  type RingHost,
} from '../../../server/protocol/embedded-engine.js';
import { COUNT_WRAP, tapDefinition } from './definitions.js';
import { type Ask, PolledRing } from './polled-ring.js';

/** 4 MiB, of which half outlasts a stall of 5 s in stereo. */
const MIN_BUFFER_SAMPLES = 2 ** 20;
/** Where the samples of `/b_setn` begin. */
const FIRST_SAMPLE = 4;

/** A synth writes the bus to a buffer, which is read as it fills. */
export class PolledTap extends PolledRing {
  readonly #blockSize: number;
  #blocks = 0;
  /** Frames that the synth has written, and that have been fetched or given up. */
  #written = 0;
  #fetched = 0;

  constructor(host: RingHost, ask: Ask, options: BusRingOptions) {
    const { channels, capacity } = options;
    const bufferFrames = Math.max(2 * capacity, MIN_BUFFER_SAMPLES >> Math.ceil(Math.log2(channels)));
    super(host, ask, options, { definition: tapDefinition(channels), bufferFrames, countBuses: 1 });
    this.#blockSize = host.info.blockSize;
  }

  protected async poll(): Promise<boolean> {
    const { counters } = this;
    const before = this.#fetched;
    await this.#count();
    const end = this.#written;
    const room = this.channels[0].length - ((counters[RING_WRITTEN] - counters[RING_READ]) >>> 0);
    // After a long stall, the oldest has been written over.
    const start = Math.max(before, end - this.bufferFrames / 2);
    const frames = Math.min(room, end - start);
    await this.inChunks(start, frames, (...chunk) => this.#fetch(...chunk));
    await this.#count();
    const kept = this.#written - start > this.bufferFrames ? 0 : frames;
    counters[RING_WRITTEN] += kept;
    counters[RING_MISSED] += end - before - kept;
    this.#fetched = end;
    return end > before;
  }

  async #count(): Promise<void> {
    const [blocks] = await this.readCounts(1);
    this.#written += ((blocks - this.#blocks) & (COUNT_WRAP - 1)) * this.#blockSize;
    this.#blocks = blocks;
  }

  /** Into the free part of the ring. */
  async #fetch(from: number, offset: number, count: number): Promise<void> {
    const { channels } = this;
    const [width, capacity, to] = [channels.length, channels[0].length, this.counters[RING_WRITTEN] + offset];
    const reply = await this.ask(['/b_getn', this.buffer, from * width, count * width]);
    for (let i = 0; i < count * width; i++)
      channels[i % width][(to + Math.floor(i / width)) % capacity] = reply[FIRST_SAMPLE + i] as number;
  }
}
