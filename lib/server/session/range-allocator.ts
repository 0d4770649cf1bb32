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

  /** Takes this very run, if all of it is free. */
  claim(start: number, count: number): boolean {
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
