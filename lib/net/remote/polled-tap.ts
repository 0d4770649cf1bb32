import { ignore } from '../../async/promises.js';
import type { Replies } from '../../commands/index.js';
import { ScsynthError } from '../../errors/index.js';
import { CHUNK_SAMPLES } from '../../server/access.js';
import {
  type BusRing,
  type BusRingOptions,
  RING_MISSED,
  RING_READ,
  RING_WRITTEN,
  type TapHost,
} from '../../server/protocol/embedded-engine.js';
import { BLOCK_COUNT_WRAP, tapDefinition } from './tap-definition.js';

const POLL_MS = 20;
/** 4 MiB, of which half outlasts a stall of 5 s in stereo. */
const MIN_BUFFER_SAMPLES = 2 ** 20;
/** A position in twice as many still fits a control. */
const MAX_BUFFER_FRAMES = 2 ** 23;
/** Requests under way at once, few enough for a socket's buffer. */
const CHUNKS_IN_FLIGHT = 8;

/** A tap on a server that is reached by OSC alone: a synth writes the bus to a buffer, which is read as it fills. */
export class PolledTap implements BusRing {
  readonly counters = new Uint32Array(3);
  readonly channels: Float32Array[];
  readonly #host: TapHost;
  readonly #onProgress: () => void;
  readonly #bufferFrames: number;
  readonly #buffer: number;
  readonly #countBus: number;
  readonly #group: { free(): void };
  #blocks = 0;
  /** Frames that the synth has written, and that have been fetched or given up. */
  #written = 0;
  #fetched = 0;
  #timer: NodeJS.Timeout | undefined;
  #polling: Promise<void> | undefined;
  #closing: Promise<void> | undefined;

  constructor(host: TapHost, { bus, channels, capacity, onProgress }: BusRingOptions) {
    const frames = (this.#bufferFrames = Math.max(2 * capacity, MIN_BUFFER_SAMPLES >> Math.ceil(Math.log2(channels))));
    if (frames > MAX_BUFFER_FRAMES || channels > CHUNK_SAMPLES) {
      const seconds = Math.floor(MAX_BUFFER_FRAMES / 4 / host.info.sampleRate);
      throw new ScsynthError(
        'LIMIT_EXCEEDED',
        `This server can hold ${seconds} s of a bus for its client. Ask for less.`,
      );
    }
    this.#host = host;
    this.#onProgress = onProgress;
    this.channels = Array.from({ length: channels }, () => new Float32Array(capacity));
    const buffer = (this.#buffer = host.buffers.allocate(1));
    try {
      this.#countBus = host.controlBuses.allocate(1);
    } catch (error) {
      host.buffers.release(buffer, 1);
      throw error;
    }
    const definition = tapDefinition(channels);
    const controls = { bus, buffer, countBus: this.#countBus, frames, blockSize: host.info.blockSize };
    host.post(['/c_set', this.#countBus, 0]);
    host.post(['/b_alloc', buffer, frames, channels]);
    // The synth waits for its definition, and so for the buffer before that.
    host.post(['/d_recv', definition.toBytes()]);
    const start = (group: number): void =>
      host.post(['/s_new', definition.name, host.nextNodeId(), 0, group, ...Object.entries(controls).flat()]);
    this.#group = host.keepLast(start, { onlyListens: true });
    this.#pollLater();
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  async #close(): Promise<void> {
    const host = this.#host;
    clearTimeout(this.#timer);
    this.#group.free();
    await this.#polling;
    await this.#poll();
    await this.#ask(['/b_free', this.#buffer], ignore).catch(ignore);
    host.buffers.release(this.#buffer, 1);
    host.controlBuses.release(this.#countBus, 1);
  }

  #pollLater(): void {
    if (this.#closing || !this.#host.isOpen) return;
    this.#timer = setTimeout(() => (this.#polling = this.#poll().then(() => this.#pollLater())), POLL_MS).unref();
  }

  #ask<Result>(message: readonly unknown[], pick: (reply: never) => Result): Promise<Result> {
    return this.#host.outsideBundle(() => this.#host.ask(message, pick));
  }

  async #count(): Promise<void> {
    const blocks = await this.#ask(
      ['/c_getn', this.#countBus, 1],
      ({ ranges }: Replies['/c_setn']) => ranges[0].values[0],
    );
    this.#written += ((blocks - this.#blocks) & (BLOCK_COUNT_WRAP - 1)) * this.#host.info.blockSize;
    this.#blocks = blocks;
  }

  /** Never fails. What an answer that was lost would have brought is asked for again, or counted as missed. */
  async #poll(): Promise<void> {
    const { counters } = this;
    const before = this.#fetched;
    try {
      await this.#count();
      const end = this.#written;
      const room = this.channels[0].length - ((counters[RING_WRITTEN] - counters[RING_READ]) >>> 0);
      // After a long stall, the oldest has been written over.
      const start = Math.max(before, end - this.#bufferFrames / 2);
      const frames = Math.min(room, end - start);
      await this.#fetch(start, frames);
      await this.#count();
      const kept = this.#written - start > this.#bufferFrames ? 0 : frames;
      counters[RING_WRITTEN] += kept;
      counters[RING_MISSED] += end - before - kept;
      this.#fetched = end;
    } catch {
      return;
    }
    if (this.#fetched > before && !this.#host.hasEnded) this.#onProgress();
  }

  /** Into the free part of the ring. */
  async #fetch(start: number, frames: number): Promise<void> {
    const { channels } = this;
    const [width, capacity] = [channels.length, channels[0].length];
    for (let done = 0; done < frames;) {
      const requests = [];
      while (done < frames && requests.length < CHUNKS_IN_FLIGHT) {
        const [from, to] = [(start + done) % this.#bufferFrames, this.counters[RING_WRITTEN] + done];
        const count = Math.min(Math.floor(CHUNK_SAMPLES / width), frames - done, this.#bufferFrames - from);
        const store = ({ ranges: [{ values }] }: Replies['/b_setn']): void =>
          values.forEach((value, i) => (channels[i % width][(to + Math.floor(i / width)) % capacity] = value));
        requests.push(this.#ask(['/b_getn', this.#buffer, from * width, count * width], store));
        done += count;
      }
      await Promise.all(requests);
    }
  }
}
