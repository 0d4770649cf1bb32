import { context, type Context } from './context.js';

/** The method that starts a pattern's body, in the context of whatever pulls it. */
export const BODY = Symbol('body');

const GeneratorFunction = Object.getPrototypeOf(function* () {}).constructor as FunctionConstructor;

/** Starts anything that gives a series of values. Arrays are chords and strings are names, so both are single values. */
function iterate<T>(source: unknown): Iterator<T> | undefined {
  if (typeof source === 'function') return source instanceof GeneratorFunction ? source() : undefined;
  if (typeof source !== 'object' || source === null) return undefined;
  if (BODY in source) return (source[BODY] as () => Iterator<T>)();
  if (!(Symbol.iterator in source) || Array.isArray(source) || ArrayBuffer.isView(source)) return undefined;
  return (source as Iterable<T>)[Symbol.iterator]();
}

export function isSeries(source: unknown): boolean {
  if (typeof source === 'function') return source instanceof GeneratorFunction;
  if (typeof source !== 'object' || source === null) return false;
  return Symbol.iterator in source && !Array.isArray(source) && !ArrayBuffer.isView(source);
}

/** For `yield*`: all the values of a pattern, or a plain value once. */
export function embed<T>(item: unknown): Iterable<T> {
  context().step();
  const iterator = iterate<T>(item);
  return iterator === undefined ? [item as T] : { [Symbol.iterator]: () => iterator };
}

/** One pass through a pattern, or a plain value for ever. `undefined` is the end, as `nil` is in sclang. */
export class Stream<T> implements Disposable {
  #iterator: Iterator<T> | undefined;
  readonly #constant: T | undefined;
  #segmentEnd: number | undefined;

  constructor(source: unknown) {
    this.#iterator = iterate(source);
    if (this.#iterator === undefined) this.#constant = (source as T | null) ?? undefined;
  }

  next(input?: Context['input']): T | undefined {
    const state = context();
    const { counted } = state;
    state.counted = true;
    const value = this.pass(input);
    state.counted = counted;
    return value;
  }

  /** As `next`, for callers that hand every event on and go only by its time. */
  pass(input?: Context['input']): T | undefined {
    const state = context();
    state.step();
    if (this.#iterator === undefined) return this.#constant;
    const { input: outerInput, segmentEnd } = state;
    state.input = input ?? outerInput;
    state.segmentEnd = this.#segmentEnd;
    const { done, value } = this.#iterator.next();
    this.#segmentEnd = state.segmentEnd;
    state.input = outerInput;
    state.segmentEnd = segmentEnd;
    if (done) this.#iterator = undefined;
    else if (value === undefined || value === null) this[Symbol.dispose]();
    else return value;
    return undefined;
  }

  /** Runs the `finally` blocks of an unfinished pattern, which is how it gives back what it holds. */
  [Symbol.dispose](): void {
    const iterator = this.#iterator;
    this.#iterator = undefined;
    iterator?.return?.();
  }
}

function closeAll(streams: readonly Disposable[], from = 0): void {
  for (let i = from; i < streams.length; i++) {
    try {
      streams[i][Symbol.dispose]();
    } catch (error) {
      closeAll(streams, i + 1);
      throw error;
    }
  }
}

/** A stream for each source, closed together. */
export function openAll<T>(sources: readonly unknown[]): Stream<T>[] & Disposable {
  const streams = sources.map((source) => new Stream<T>(source));
  return Object.assign(streams, { [Symbol.dispose]: () => closeAll(streams) });
}

/** The next value of each stream, unless one has ended. */
export function nextOfAll<T>(streams: readonly Stream<T>[]): T[] | undefined {
  const values: T[] = [];
  for (const stream of streams) {
    const value = stream.next();
    if (value === undefined) return undefined;
    values.push(value);
  }
  return values;
}
