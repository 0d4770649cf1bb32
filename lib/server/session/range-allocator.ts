import { ScsynthError } from '../../errors/index.js';
import type { IdRange } from '../protocol/transport.js';

interface FreeRange {
  start: number;
  end: number;
}

/** Hands out runs of bus or buffer numbers, lowest first, and merges those that come back. */
export class RangeAllocator {
  /** The boot option that sets how many there are. */
  readonly #option: string;
  readonly #noun: string;
  readonly #total: number;
  /** In order, and never touching. */
  readonly #free: FreeRange[];

  /** The numbers that are held, each with the count of its holds, and whether it is free but for those. */
  readonly #held = new Map<number, { holds: number; isFree: boolean }>();
  readonly #whenFree = new Map<number, () => void>();

  constructor(noun: string, option: string, { start, end }: IdRange) {
    this.#noun = noun;
    this.#option = option;
    this.#total = Math.max(0, end - start);
    this.#free = end > start ? [{ start, end }] : [];
  }

  allocate(count: number): number {
    const range = this.#free.find(({ start, end }) => end - start >= count);
    if (range === undefined) throw this.#exhausted(count);
    const { start } = range;
    this.claim(start, count);
    return start;
  }

  /** Takes this very run, if all of it is free. A single number may be held. */
  claim(start: number, count: number): boolean {
    const held = count === 1 ? this.#held.get(start) : undefined;
    if (held?.isFree) {
      held.isFree = false;
      return true;
    }
    const at = this.#firstAfter(start) - 1;
    const range = this.#free[at];
    const end = start + count;
    if (at < 0 || end > range.end) return false;
    const rest = [
      { start: range.start, end: start },
      { start: end, end: range.end },
    ];
    this.#free.splice(at, 1, ...rest.filter((part) => part.end > part.start));
    return true;
  }

  /** Gives back a run that was handed out, or any part of one. */
  release(start: number, count: number): void {
    let from = start;
    for (let id = start; this.#held.size > 0 && id < start + count; id++) {
      const held = this.#held.get(id);
      if (held === undefined) continue;
      held.isFree = true;
      this.#addFree(from, id - from);
      from = id + 1;
    }
    this.#addFree(from, start + count - from);
  }

  /** Keeps `allocate` away from a number, whether or not it is in use, until the function that it gives is called. */
  hold(id: number): () => void {
    const held = this.#held.get(id) ?? { holds: 0, isFree: this.claim(id, 1) };
    this.#held.set(id, held);
    held.holds++;
    return () => {
      if (--held.holds > 0) return;
      this.#held.delete(id);
      if (held.isFree) this.#addFree(id, 1);
    };
  }

  /** Calls back once, when a number that is in use or held can be handed out again. A later call takes its place. */
  whenFree(id: number, callback: () => void): void {
    this.#whenFree.set(id, callback);
  }

  #addFree(start: number, count: number): void {
    if (count === 0) return;
    for (let id = start; this.#whenFree.size > 0 && id < start + count; id++) {
      this.#whenFree.get(id)?.();
      this.#whenFree.delete(id);
    }
    const at = this.#firstAfter(start);
    const before = at > 0 && this.#free[at - 1].end === start ? this.#free[at - 1] : undefined;
    const after = this.#free[at]?.start === start + count ? this.#free[at] : undefined;
    const merged = { start: before?.start ?? start, end: after?.end ?? start + count };
    this.#free.splice(before ? at - 1 : at, (before ? 1 : 0) + (after ? 1 : 0), merged);
  }

  #firstAfter(id: number): number {
    let low = 0;
    let high = this.#free.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.#free[middle].start > id) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  #exhausted(count: number): ScsynthError {
    const sizes = this.#free.map(({ start, end }) => end - start);
    const free = sizes.reduce((sum, size) => sum + size, 0);
    const longest = sizes.reduce((most, size) => Math.max(most, size), 0);
    return new ScsynthError(
      'EXHAUSTED',
      `Out of ${this.#noun}: ${count} wanted, and ${free} of ${this.#total} are free` +
        `${longest < free ? `, at most ${longest} in a row` : ''}. Free some, or raise the ${this.#option} option.`,
    );
  }
}
