import type { Sequencer } from '../time/sequencer.js';

export interface AgendaEntry<T> {
  readonly time: number;
  readonly item: T;
}

/** Items that wait with the bundle in which they were added, in the order of time. */
export class Agenda<T> {
  readonly #sequencer: Sequencer;
  readonly #entries: AgendaEntry<T>[] = [];

  constructor(sequencer: Sequencer) {
    this.#sequencer = sequencer;
  }

  /** The item leaves when its bundle has run or been dropped, and so at once outside a bundle. */
  add(item: T, onRun?: (time: number) => void, onDropped?: (time: number) => void): void {
    const { access, time } = this.#sequencer;
    if (access.bundle === undefined) return onRun?.(time);
    const entry = { time, item };
    this.#entries.splice(this.#countUntil(time), 0, entry);
    const leave = (then: typeof onRun) => (): void => {
      this.#entries.splice(this.#entries.lastIndexOf(entry, this.#countUntil(time) - 1), 1);
      then?.(time);
    };
    access.whenRun(leave(onRun), leave(onDropped));
  }

  lastUntil(time: number): AgendaEntry<T> | undefined {
    return this.#entries[this.#countUntil(time) - 1];
  }

  *after(time: number): Generator<AgendaEntry<T>> {
    for (let i = this.#countUntil(time); i < this.#entries.length; i++) yield this.#entries[i];
  }

  #countUntil(time: number): number {
    let [low, high] = [0, this.#entries.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.#entries[middle].time <= time) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/** A value that, set inside a bundle, changes at that bundle's time, or not at all if that is dropped. */
export class TimedValue<T> {
  readonly #changes: Agenda<T>;
  #settled: AgendaEntry<T>;

  constructor(sequencer: Sequencer, value: T) {
    this.#changes = new Agenda(sequencer);
    this.#settled = { time: -Infinity, item: value };
  }

  at(time: number): T {
    const change = this.#changes.lastUntil(time);
    // The engine may have run a bundle that we have yet to hear of, and a later call must win over that one.
    return (change && change.time >= this.#settled.time ? change : this.#settled).item;
  }

  set(item: T): void {
    this.#changes.add(item, (time) => {
      if (time >= this.#settled.time) this.#settled = { time, item };
    });
  }
}
