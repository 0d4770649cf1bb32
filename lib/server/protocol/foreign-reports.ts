import { type CheckedPart, forEachMessage, PassedOverNotes } from '../../commands/index.js';
import { failureError, type Reporter } from './events.js';
import type { Outcome } from './outcomes.js';

/** Tells of what the packet check left out of other programs' messages, whose rest the engine runs. */
export class ForeignReports {
  readonly #events: Reporter;
  readonly #notes = new PassedOverNotes();

  constructor(events: Reporter) {
    this.#events = events;
  }

  /** The events come later, so that a listener never runs in the middle of a command. */
  report(parts: readonly CheckedPart[], outcome: Outcome | undefined): void {
    forEachMessage(parts, (message) => {
      const { passedOver, refusal } = message;
      if (passedOver)
        for (const line of this.#notes.newIn(message)) queueMicrotask(() => this.#events.emit('log', line));
      if (!refusal) return;
      const failure = {
        code: refusal.error.code,
        address: refusal.address,
        message: refusal.error.message,
        muted: false,
      };
      if (outcome) outcome.fail(failure);
      else queueMicrotask(() => this.#events.fail(failureError(failure)));
    });
  }
}
