import type { ScheduledBundle } from '../../server/access.js';
import type { Sequencer } from '../time/sequencer.js';

export interface Change {
  /** Sends its commands and alters its owner, in a way that `ifDropped` undoes. It may be called more than once. */
  readonly make: () => void;
  readonly onWithdrawn?: () => void;
}

interface Entry {
  readonly time: number;
  readonly change: Change;
  bundle?: ScheduledBundle;
}

/**
 * Changes of which each builds on the one before, though they may be asked for in any order of time, and be cancelled.
 * To put one in or take one out, those after it are undone and made again.
 */
export class ChangeList {
  readonly #sequencer: Sequencer;
  /** Those whose bundles have yet to run, earliest first. */
  #entries: Entry[] = [];

  constructor(sequencer: Sequencer) {
    this.#sequencer = sequencer;
  }

  /**
   * Makes a change at the time of the open bundle, or as soon as possible. With `isAtomic`, it is one bundle even then.
   * Gives the function that withdraws it.
   */
  add(change: Change, isAtomic = false): () => void {
    const sequencer = this.#sequencer;
    const { access } = sequencer;
    const soonest = Math.max(sequencer.time, sequencer.now + sequencer.margin);
    const entry: Entry = { time: soonest, change };
    const isScheduled = isAtomic || access.bundleTime !== undefined;
    access.outsideBundle(() => {
      const later = this.#undoWhile(({ time }) => time > soonest);
      try {
        if (isScheduled) this.#make(entry);
        else change.make();
      } finally {
        this.#remake(later);
      }
    });
    const withdraw = (): void => this.#withdraw(entry);
    access.ifDropped(withdraw);
    return withdraw;
  }

  /** The engine has dropped every bundle. */
  clear(): void {
    this.#entries = [];
  }

  #withdraw(entry: Entry): void {
    if (!this.#entries.includes(entry)) return;
    const undone = this.#undoWhile(() => this.#entries.includes(entry));
    if (undone[0] === entry) undone.shift()?.change.onWithdrawn?.();
    this.#remake(undone);
  }

  /** Undoes changes from the last one back, as far as they can still be cancelled. Gives them, earliest first. */
  #undoWhile(isMeant: (entry: Entry) => boolean): Entry[] {
    const undone: Entry[] = [];
    for (let last; (last = this.#entries.at(-1)) && isMeant(last); undone.unshift(last)) {
      if (!this.#sequencer.access.cancel(last.bundle as ScheduledBundle)) break;
    }
    return undone;
  }

  #make(entry: Entry): void {
    const { access } = this.#sequencer;
    const leave = (): void => void (this.#entries = this.#entries.filter((other) => other !== entry));
    entry.bundle = access.schedule(entry.time, () => {
      access.whenRun(leave, leave);
      entry.change.make();
    });
    this.#entries.push(entry);
  }

  #remake(entries: readonly Entry[]): void {
    for (const entry of entries) {
      try {
        this.#make(entry);
      } catch (error) {
        entry.change.onWithdrawn?.();
        this.#sequencer.report(error);
      }
    }
  }
}
