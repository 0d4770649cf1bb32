import type { CheckedMessage } from '../checked.js';

/** Other programs make the same slip with every note, so each kind is told once. */
export class PassedOverNotes {
  readonly #told = new Set<string>();

  /** What was passed over in a message, if it is of a new kind. */
  newIn({ passedOver }: CheckedMessage): string[] {
    const lines = [];
    for (const [kind, text] of passedOver ?? []) {
      if (!this.#told.has(kind)) lines.push(`${text} More of this kind are not logged.`);
      this.#told.add(kind);
    }
    return lines;
  }
}
