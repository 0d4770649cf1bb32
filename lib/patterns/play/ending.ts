import { deferred, handled, type Deferred } from '../../server/promises.js';
import type { Conductor } from '../time/conductor.js';

/** The end of something that plays. A failure rejects the promise if anyone has asked for it, and is a `fail` event if not. */
export class Ending {
  private outcome: Deferred<void> | undefined;
  private failure: { error: unknown } | undefined;
  private readonly callbacks: (() => void)[] = [];
  isOver = false;

  constructor(private readonly conductor: Conductor) {}

  get promise(): Promise<void> {
    if (this.outcome === undefined) {
      this.outcome = deferred();
      handled(this.outcome.promise);
      if (this.isOver) this.settle();
      else {
        // So that `render` lets time pass while its build function awaits this.
        const { nodes } = this.conductor.session;
        nodes.awaited++;
        this.whenOver(() => nodes.awaited--);
      }
    }
    return this.outcome.promise;
  }

  fail(error: unknown): void {
    if (this.outcome === undefined || this.failure) this.conductor.report(error);
    this.failure ??= { error };
  }

  whenOver(callback: () => void): void {
    if (this.isOver) callback();
    else this.callbacks.push(callback);
  }

  settle(): void {
    this.isOver = true;
    for (const callback of this.callbacks.splice(0)) callback();
    if (this.failure) this.outcome?.reject(this.failure.error);
    else this.outcome?.resolve();
  }
}
