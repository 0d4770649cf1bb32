import { throwLater } from '../../async/promises.js';
import type { ScsynthError } from '../../errors/index.js';
import type { TimeTag } from '../../osc/time-tag.js';
import type { OscWriter } from '../../osc/writer.js';
import { failureError, type Reporter } from './events.js';
import { NO_TAG, type Outcome } from './outcomes.js';
import type { Failure } from './transport.js';

/** Something that waits for a bundle's outcome. Exactly one of the two is called, and outside any bundle. */
export interface BundleMember {
  bundleRan?(): void;
  bundleDropped?(error: ScsynthError): void;
}

/** A bundle, from when its first message is written until it has run or been dropped. */
export class Bundle implements Outcome {
  readonly isBundle = true;
  /** Seconds on the sample clock, or a raw time tag. */
  readonly time: number | TimeTag;
  /** Holds the entry until it goes to the transport. */
  writer: OscWriter | undefined;
  tag = NO_TAG;
  isSettled = false;
  /** Bundles begun inside this one. They are written after it, and cancelled with it. */
  inner: Bundle[] | undefined = undefined;
  #members: BundleMember[] | undefined = undefined;
  readonly #events: Reporter;

  constructor(time: number | TimeTag, writer: OscWriter, events: Reporter) {
    this.time = time;
    this.writer = writer;
    this.#events = events;
  }

  /** False if it runs as soon as it arrives, and so cannot be withdrawn. */
  get isTimed(): boolean {
    return typeof this.time === 'number' || !this.time.isImmediate;
  }

  add(member: BundleMember): void {
    if (this.#members) this.#members.push(member);
    else this.#members = [member];
  }

  reply(): void {}

  fail(failure: Failure): void {
    if (!failure.muted) this.#events.fail(failureError(failure));
  }

  done(): void {
    for (const member of this.#settle()) {
      try {
        member.bundleRan?.();
      } catch (error) {
        throwLater(error);
      }
    }
  }

  /** Last first, so that each member finds things as it left them. */
  abandon(reason: ScsynthError): void {
    for (const member of this.#settle().reverse()) {
      try {
        member.bundleDropped?.(reason);
      } catch (error) {
        throwLater(error);
      }
    }
  }

  #settle(): BundleMember[] {
    const members = this.#members ?? [];
    this.#members = undefined;
    this.isSettled = true;
    return members;
  }
}
