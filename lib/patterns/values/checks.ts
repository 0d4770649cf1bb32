import { invalidArgument } from '../../errors/index.js';
import { isSeries } from './stream.js';

/** How many times: a whole number, `Infinity`, or a function that is asked at the start of each pass. */
export type Count = number | (() => number);

/** A copy, so that a pattern stays what it was when the caller's array changes. */
export function checkList<T>(owner: string, list: readonly T[]): readonly T[] {
  if (!Array.isArray(list) || list.length === 0)
    throw invalidArgument(`the list of ${owner}`, 'a non-empty array', list);
  return [...list];
}

export function checkCount(name: string, count: Count): () => number {
  const check = (value: unknown): number => {
    if (value === Infinity || (Number.isInteger(value) && (value as number) >= 0)) return value as number;
    throw invalidArgument(name, 'a whole number of at least 0, or Infinity', value);
  };
  if (typeof count === 'function') return () => check(count());
  check(count);
  return () => count;
}

export function checkGiven(name: string, source: unknown): void {
  if (source === undefined || source === null) throw invalidArgument(name, 'a pattern or a value', source);
}

/** For arguments that take a number or a pattern of numbers. */
export function checkNumbers(owner: string, sources: Record<string, unknown>): void {
  for (const [name, source] of Object.entries(sources)) {
    if (typeof source === 'number' ? !Number.isNaN(source) : isSeries(source)) continue;
    throw invalidArgument(`${name} of ${owner}`, 'a number or a pattern', source);
  }
}
