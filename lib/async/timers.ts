import { throwLater } from './promises.js';
import { type HeapEntry, TimerHeap } from './timer-heap.js';

/** Long waits are cut up, since a sound card's clock drifts from the system's. */
const MAX_WAIT_MS = 1000;

export interface Timer {
  cancel(): void;
}

interface Entry extends HeapEntry, Timer {
  callback: (() => void) | undefined;
}

/** Calls functions when a clock reaches their times, with one timeout for all of them. */
export class Timers {
  readonly #now: () => number;
  readonly #runsByItself: boolean;
  readonly #heap = new TimerHeap<Entry>();
  #count = 0;
  #timeout: NodeJS.Timeout | undefined;
  #armedFor = Infinity;
  #keepsAlive = true;
  #isClosed = false;

  /** Where the clock does not run by itself, whoever moves it calls `runDue`. */
  constructor(now: () => number, runsByItself: boolean) {
    this.#now = now;
    this.#runsByItself = runsByItself;
  }

  get nextTime(): number {
    return this.#heap.first?.time ?? Infinity;
  }

  /** Calls back once the clock has reached `time`, in seconds, and never before this returns. */
  add(time: number, callback: () => void): Timer {
    const cancel = (): void => {
      entry.callback = undefined;
      this.#heap.remove(entry);
      if (this.#heap.first === undefined) this.#timeout?.unref();
    };
    const entry: Entry = { time, order: this.#count++, position: -1, callback, cancel };
    if (this.#isClosed) return entry;
    this.#heap.add(entry);
    this.#arm();
    return entry;
  }

  /** Calls those that are due, but not the ones that they add. Gives whether there were any. */
  runDue(): boolean {
    const now = this.#now();
    const due: Entry[] = [];
    for (let entry = this.#heap.first; entry && entry.time <= now; entry = this.#heap.first) {
      this.#heap.remove(entry);
      due.push(entry);
    }
    for (const entry of due) {
      try {
        if (!this.#isClosed) entry.callback?.();
      } catch (error) {
        throwLater(error);
      }
    }
    return due.length > 0;
  }

  keepAlive(keepsAlive: boolean): void {
    this.#keepsAlive = keepsAlive;
    this.#arm();
  }

  /** Drops every timer, now and later. */
  close(): void {
    this.#isClosed = true;
    this.#heap.clear();
    clearTimeout(this.#timeout);
  }

  #arm(): void {
    const time = this.nextTime;
    if (!this.#runsByItself || time === Infinity) return;
    if (time < this.#armedFor) {
      clearTimeout(this.#timeout);
      this.#armedFor = time;
      this.#timeout = setTimeout(
        this.#wake,
        Math.min(MAX_WAIT_MS, Math.max(1, Math.ceil((time - this.#now()) * 1000))),
      );
    }
    if (this.#keepsAlive) this.#timeout?.ref();
    else this.#timeout?.unref();
  }

  readonly #wake = (): void => {
    this.runDue();
    this.#armedFor = Infinity;
    this.#arm();
  };
}
