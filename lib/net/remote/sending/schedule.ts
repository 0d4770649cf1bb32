import { type Timer, Timers } from '../../../async/timers.js';
import { Queue } from '../../../async/queue.js';
import type { RemoteClock } from '../clock.js';
import type { Exchange } from './exchange.js';
import type { Transmission } from './flow-control.js';

/** Half of the 2,048 that scsynth holds before it drops them, since other clients have theirs too. */
const MAX_FED = 1024;
/** A large bundle takes several of those places. */
const PLACE_BYTES = 16 * 1024;

/** A timed bundle, from when it is written until it has run. */
export class TimedBundle implements Transmission {
  readonly tag: number;
  readonly time: number;
  readonly bytes: number;
  exchanges: Exchange[] = [];
  state: 'held' | 'queued' | 'sent' | 'over' = 'held';
  timer: Timer | undefined;
  mustWait: (() => boolean) | undefined;

  constructor(tag: number, time: number, bytes: number) {
    this.tag = tag;
    this.time = time;
    this.bytes = bytes;
  }

  get places(): number {
    return Math.ceil(this.bytes / PLACE_BYTES);
  }

  depart(): boolean {
    if (this.state === 'queued') this.state = 'sent';
    return this.state === 'sent';
  }
}

/** Holds timed bundles until shortly before their time, so that they can be cancelled and there can be any number. */
export class Schedule {
  readonly #clock: RemoteClock;
  readonly #lookAhead: number;
  readonly #feed: (bundle: TimedBundle) => void;
  readonly #timers: Timers;
  readonly #bundles = new Map<number, TimedBundle>();
  readonly #ready = new Queue<TimedBundle>();
  #fed = 0;

  constructor(clock: RemoteClock, lookAhead: number, feed: (bundle: TimedBundle) => void) {
    this.#clock = clock;
    this.#lookAhead = lookAhead;
    this.#feed = feed;
    this.#timers = new Timers(() => clock.now, true);
    this.#timers.keepAlive(false);
  }

  get all(): TimedBundle[] {
    return [...this.#bundles.values()];
  }

  add(bundle: TimedBundle): void {
    const start = bundle.time - this.#lookAhead;
    const release = (): void => {
      this.#ready.push(bundle);
      this.#feedReady();
    };
    this.#bundles.set(bundle.tag, bundle);
    if (start > this.#clock.now) {
      bundle.timer = this.#timers.add(start, release);
    } else {
      // Bundles of one time run in the order written.
      this.#timers.runDue();
      release();
    }
  }

  cancel(tag: number): boolean {
    const bundle = this.#bundles.get(tag);
    if (bundle === undefined || bundle.state === 'sent') return false;
    this.remove(bundle);
    return true;
  }

  remove(bundle: TimedBundle): void {
    if (bundle.state === 'queued' || bundle.state === 'sent') this.#fed -= bundle.places;
    bundle.state = 'over';
    bundle.timer?.cancel();
    this.#bundles.delete(bundle.tag);
    this.#feedReady();
  }

  close(): void {
    this.#timers.close();
    while (this.#ready.shift());
  }

  #feedReady(): void {
    while (this.#ready.size > 0 && this.#fed < MAX_FED) {
      const bundle = this.#ready.shift()!;
      if (bundle.state !== 'held') continue;
      bundle.state = 'queued';
      this.#fed += bundle.places;
      this.#feed(bundle);
    }
  }
}
