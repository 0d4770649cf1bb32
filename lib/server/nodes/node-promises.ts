import type { ScsynthError } from '../../errors/index.js';
import { type Deferred, deferred, handled } from '../../async/promises.js';

/** The promises of one node. Most nodes never need them, so this is made when the first is asked for. */
export class NodePromises {
  readonly started: Deferred<void> = deferred();
  readonly ended: Deferred<void> = deferred();

  constructor() {
    // Whoever asks for one has not asked for the other, and may await it only after `advance()`.
    void handled(this.started.promise);
    void handled(this.ended.promise);
  }

  /** A node that was only withdrawn has ended in the ordinary way, as far as its user is concerned. */
  neverStarted(error: ScsynthError, isFailure: boolean): void {
    this.started.reject(error);
    if (isFailure) this.ended.reject(error);
    else this.ended.resolve();
  }
}
