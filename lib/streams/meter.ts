import { EventEmitter } from 'node:events';
import type { ServerAccess } from '../server/access.js';
import { checkNumber, checkOptions } from '../errors/index.js';
import type { AudioBus } from '../server/index.js';
import { guarded } from '../async/promises.js';
import { BusReader } from './ring.js';

/** Options of `meter`. */
export interface MeterOptions {
  /** Seconds of sound in each reading: 0.05. */
  readonly interval?: number;
}

/** One reading, with an amplitude for each channel. Full scale is 1. */
export interface Levels {
  readonly peak: readonly number[];
  readonly rms: readonly number[];
}

/** The events of a `Meter`, with their arguments. */
export interface MeterEvents {
  /** Once for each interval. */
  levels: [levels: Levels];
  /** JavaScript stalled for so long that this many frames went unmeasured. */
  overrun: [frames: number];
}

/** Measures every sample of a bus. */
export class Meter extends EventEmitter<MeterEvents> implements Levels, AsyncDisposable {
  readonly #reader: BusReader;
  readonly #frames: number;
  #reported = 0;
  #latest: Levels;
  #highest: readonly number[];

  /** @internal */
  constructor(access: ServerAccess, bus: AudioBus, options: MeterOptions = {}) {
    super();
    checkOptions('meter', options, ['interval']);
    const interval = checkNumber('interval, in seconds', options.interval ?? 0.05, 0.001, 60);
    const frames = (this.#frames = Math.round(interval * access.info.sampleRate));
    this.#reader = new BusReader(access, { owner: 'meter()', bus, capacity: 2, frames });
    this.#reader.onData = () => this.#measure();
    this.#highest = new Array<number>(bus.channels).fill(0);
    this.#latest = { peak: this.#highest, rms: this.#highest };
  }

  /** Of the latest interval. */
  get peak(): readonly number[] {
    return this.#latest.peak;
  }

  /** Of the latest interval. */
  get rms(): readonly number[] {
    return this.#latest.rms;
  }

  /** The highest peaks since the start, or since `resetPeaks`. */
  get heldPeak(): readonly number[] {
    return this.#highest;
  }

  /** Frames that went unmeasured because JavaScript stalled for more than 2 s. Offline there are none. */
  get droppedFrames(): number {
    return this.#reader.missed;
  }

  resetPeaks(): void {
    this.#highest = this.#highest.map(() => 0);
  }

  /** Stops measuring. The last readings stay. */
  close(): Promise<void> {
    return this.#reader.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #measure(): void {
    const reader = this.#reader;
    while (reader.available >= this.#frames) {
      this.#latest = this.#next();
      guarded(() => this.emit('levels', this.#latest));
    }
    // Less than an interval is no reading, but its peaks count.
    if (reader.isClosed && reader.available > 0) this.#next();
    const dropped = reader.missed - this.#reported;
    this.#reported += dropped;
    if (dropped > 0) guarded(() => this.emit('overrun', dropped));
  }

  #next(): Levels {
    const [peak, rms]: number[][] = [[], []];
    for (const samples of this.#reader.take(this.#frames)) {
      let [most, energy] = [0, 0];
      for (let i = 0; i < samples.length; i++) {
        most = Math.max(most, Math.abs(samples[i]));
        energy += samples[i] * samples[i];
      }
      peak.push(most);
      rms.push(Math.sqrt(energy / samples.length));
    }
    this.#highest = this.#highest.map((held, channel) => (peak[channel] > held ? peak[channel] : held));
    return { peak, rms };
  }
}
