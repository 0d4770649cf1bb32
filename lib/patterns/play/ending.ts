import { deferred, handled, type Deferred } from '../../async/promises.js';
import type { Sequencer } from '../time/sequencer.js';

/** The end of something that plays. A failure rejects the promise if anyone has asked for it, and is a `fail` event if not. */
export class Ending {
  readonly #sequencer: Sequencer;
  #outcome: Deferred<void> | undefined;
  #failure: { error: unknown } | undefined;
  readonly #callbacks: (() => void)[] = [];
  isOver = false;

  constructor(sequencer: Sequencer) {
    this.#sequencer = sequencer;
  }

  get promise(): Promise<void> {
    if (this.#outcome === undefined) {
      this.#outcome = deferred();
      handled(this.#outcome.promise);
      if (this.isOver) this.settle();
      // So that `render` lets time pass while its build function awaits this.
      else this.whenOver(this.#sequencer.access.awaitSound());
    }
    return this.#outcome.promise;
  }

  fail(error: unknown): void {
    if (this.#outcome === undefined || this.#failure) this.#sequencer.report(error);
    this.#failure ??= { error };
  }

  whenOver(callback: () => void): void {
    if (this.isOver) callback();
    else this.#callbacks.push(callback);
  }

  settle(): void {
    this.isOver = true;
    for (const callback of this.#callbacks.splice(0)) callback();
    if (this.#failure) this.#outcome?.reject(this.#failure.error);
    else this.#outcome?.resolve();
  }
}
