import { type Usage, usageOf } from './messages.js';
import type { ScoreEntry } from './types.js';

/** The usage of a growing score. Each entry is looked at once, and only if the usage is ever asked for. */
export class RunningUsage {
  readonly #usage: Usage = usageOf([]);
  /** When each buffer is first allocated. */
  readonly #allocatedAt = new Map<number, number>();
  #counted = 0;

  /** `entries` must begin with those of the call before, in the same order. */
  of(entries: readonly ScoreEntry[]): Usage {
    const usage = this.#usage;
    for (; this.#counted < entries.length; this.#counted++) {
      const entry = entries[this.#counted];
      const { madeNodes, namedNodes, madeBuffers } = usageOf([entry]);
      for (const id of madeNodes) usage.madeNodes.add(id);
      for (const id of namedNodes) usage.namedNodes.add(id);
      for (const [id, command] of madeBuffers) {
        if (entry.time >= (this.#allocatedAt.get(id) ?? Infinity)) continue;
        this.#allocatedAt.set(id, entry.time);
        usage.madeBuffers.set(id, command);
      }
    }
    return usage;
  }
}
