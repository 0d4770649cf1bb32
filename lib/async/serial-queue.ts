import { ignore } from './promises.js';

/** Runs steps one after another. A step that fails does not hold up the next. */
export class SerialQueue {
  #last: Promise<void> = Promise.resolve();
  #size = 0;

  /** How many steps have not finished. */
  get size(): number {
    return this.#size;
  }

  /** Resolves when the steps added so far have finished. */
  get idle(): Promise<void> {
    return this.#last;
  }

  /** The step starts later than this call, even if nothing is ahead of it. */
  add<T>(step: () => T | Promise<T>): Promise<T> {
    this.#size++;
    return this.#follow(this.#last.then(step));
  }

  /** Like `add`, but with nothing ahead of it the step starts within this call. */
  start<T>(step: () => Promise<T>): Promise<T> {
    return this.#follow(this.#size++ === 0 ? step() : this.#last.then(step));
  }

  #follow<T>(work: Promise<T>): Promise<T> {
    const result = work.finally(() => this.#size--);
    this.#last = result.then(ignore, ignore);
    return result;
  }
}
