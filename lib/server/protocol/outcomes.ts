import type { ScsynthError } from '../../errors/index.js';
import { ignore } from '../../async/promises.js';
import type { Failure } from './transport.js';

/** The tag of an entry whose outcome nobody waits for. Its failures are `fail` events. */
export const NO_TAG = 0;
/** Like `NO_TAG`, for a command to a node that may have ended by itself meanwhile, which is no failure. */
export const RACE_TAG = -1;
const LAST_TAG = 2 ** 30 - 1;

/** Takes what comes of a command. Exactly one of `done` and `abandon` is called, last. */
export interface Outcome {
  readonly isBundle?: boolean;
  /** A message in scsynth's own format, valid only during the call. */
  reply(bytes: Buffer, start: number, end: number): void;
  fail(failure: Failure): void;
  done(): void;
  /** The command will not run: its bundle was cancelled or cleared, or the engine has gone. */
  abandon(error: ScsynthError): void;
}

/** For a command that may fail harmlessly. */
export const IGNORED: Outcome = { reply: ignore, fail: ignore, done: ignore, abandon: ignore };

/** Lets several messages share one outcome, which ends with the last of them. */
export function sharedOutcome(outcome: Outcome, messages: number): Outcome {
  let left = messages;
  let abandoned: ScsynthError | undefined;
  const finishOne = (error?: ScsynthError): void => {
    abandoned ??= error;
    if (--left > 0) return;
    if (abandoned) outcome.abandon(abandoned);
    else outcome.done();
  };
  return {
    reply: (bytes, start, end) => outcome.reply(bytes, start, end),
    fail: (failure) => outcome.fail(failure),
    done: () => finishOne(),
    abandon: finishOne,
  };
}

/** The outcomes that are still open, by tag. */
export class Outcomes {
  /** How many of them are bundles. */
  bundleCount = 0;
  readonly #open = new Map<number, Outcome>();
  #last = 0;

  get size(): number {
    return this.#open.size;
  }

  nextTag(): number {
    do this.#last = this.#last === LAST_TAG ? 1 : this.#last + 1;
    while (this.#open.has(this.#last));
    return this.#last;
  }

  set(tag: number, outcome: Outcome): void {
    this.#open.set(tag, outcome);
    if (outcome.isBundle) this.bundleCount++;
  }

  get(tag: number): Outcome | undefined {
    return this.#open.get(tag);
  }

  take(tag: number): Outcome | undefined {
    const outcome = this.#open.get(tag);
    this.#open.delete(tag);
    if (outcome?.isBundle) this.bundleCount--;
    return outcome;
  }

  all(): Iterable<Outcome> {
    return this.#open.values();
  }

  abandonAll(error: ScsynthError): void {
    for (const tag of this.#open.keys()) this.take(tag)?.abandon(error);
  }
}
