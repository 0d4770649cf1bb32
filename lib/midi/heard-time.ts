import { outputLatency } from '../patterns/time/sequencer.js';
import type { ServerAccess } from '../server/access.js';

/** Not a divisor of any usual period, so that the readings fall all over one. */
const READING_MILLISECONDS = 7;
/** Short enough that a card's drift and an xrun are soon followed. */
const WINDOW_SECONDS = 1;
const IDLE_SECONDS = 10;

const known = new WeakMap<ServerAccess, HeardTime>();

/** Relates a live engine's sample clock to the system's: when each of its moments is heard. */
export class HeardTime {
  readonly #access: ServerAccess;
  /** How far `now` has at most been ahead of the system's clock, in the last window and in this one. */
  #leads = [-Infinity, -Infinity];
  #windowEnd = -Infinity;
  #lastUse = 0;
  #timer: NodeJS.Timeout | undefined;

  private constructor(access: ServerAccess) {
    this.#access = access;
  }

  static of(access: ServerAccess): HeardTime {
    if (!known.has(access)) known.set(access, new HeardTime(access));
    return known.get(access) as HeardTime;
  }

  /** The time on the sample clock that is being heard, less `performance.now()` in seconds. */
  get lead(): number {
    const { driver, periodSize, blockSize, sampleRate } = this.#access.info;
    this.#lastUse = this.#read();
    this.#timer ??= setInterval(() => this.#watch(), READING_MILLISECONDS).unref();
    // `now` leaps a period at a time. It is furthest ahead just after that, when the period's first frame is new.
    const period = driver === 'remote' ? 0 : Math.max(periodSize, blockSize) / sampleRate;
    return Math.max(...this.#leads) - period - outputLatency(this.#access);
  }

  #watch(): void {
    if (!this.#access.hasEnded && this.#read() - this.#lastUse < IDLE_SECONDS) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  /** Gives the system's time. */
  #read(): number {
    const { now } = this.#access;
    const system = performance.now() / 1000;
    if (system > this.#windowEnd) {
      this.#leads = [system > this.#windowEnd + WINDOW_SECONDS ? -Infinity : this.#leads[1], -Infinity];
      this.#windowEnd = system + WINDOW_SECONDS;
    }
    this.#leads[1] = Math.max(this.#leads[1], now - system);
    return system;
  }
}
