import { checkFunction, invalidArgument } from '../../errors/index.js';
import { deltaOf, isEvent } from '../events/event.js';
import { dbAmp, linExp, linLin, midiCps } from '../pitch/units.js';
import { calculate, clip, fold, modulo, roundTo, Total, type Numeric } from './arithmetic.js';
import { Context, context, hasContext } from './context.js';
import { BODY, embed, nextOfAll, openAll, Stream } from './stream.js';

/** Whatever gives a series of values: a pattern, a generator function, or a running generator or iterator. */
export type Series<T> = Pattern<T> | IterableIterator<T> | (() => Generator<T>);

/** A series, or a plain value that stands for itself. Arrays are plain values. */
export type Source<T> = T | Series<T>;

/** The type of the values that a source gives. */
export type ValueOf<S> = S extends Series<infer T> ? T : S;

/** Numbers stay numbers; rests and chords may turn up in either operand's shape. */
type Result<T, S> = Pattern<[T | ValueOf<S>] extends [number] ? number : Numeric>;

/** A recipe for a series of values. It holds no position, so it can be iterated, nested and played many times. */
export class Pattern<T> implements Iterable<T> {
  /** @internal */
  readonly [BODY]: () => Iterator<T>;

  /** Makes a pattern of a generator function, which is called afresh for each pass. */
  constructor(body: () => Iterator<T>) {
    this[BODY] = checkFunction('the body of a pattern', body);
  }

  /** Away from any clock, an event takes its own duration and any other value takes one beat. */
  *[Symbol.iterator](): Generator<T, void, undefined> {
    let own: Context | undefined;
    const beats = new Total();
    const stream = new Stream<T>(this);
    const run = <R>(work: () => R): R => (hasContext() ? work() : (own ??= new Context()).enter(beats.value, work));
    const pull = (): T | undefined => stream.next();
    try {
      for (let value = run(pull); value !== undefined; value = run(pull)) {
        const delta = own !== undefined && isEvent(value) ? deltaOf(value, 1) : 1;
        yield value;
        beats.add(delta);
      }
    } finally {
      run(() => stream[Symbol.dispose]());
    }
  }

  /** The first `count` values, or all of them if there are fewer. */
  take(count: number): T[] {
    if (!Number.isInteger(count) || count < 0) throw invalidArgument('take', 'a whole number of values', count);
    const values: T[] = [];
    if (count > 0) for (const value of this) if (values.push(value) === count) break;
    return values;
  }

  /** This pattern, then each of the others. */
  concat<S extends readonly unknown[]>(...others: S): Pattern<T | ValueOf<S[number]>> {
    const parts = [this, ...others];
    return new Pattern(function* () {
      for (const part of parts) yield* embed<T>(part);
    });
  }

  /** Each value, passed through `transform`. */
  collect<U>(transform: (value: T) => U): Pattern<U> {
    checkFunction('collect', transform);
    return eachOf(this, (value: T) => transform(value));
  }

  /** The values for which `test` is true. */
  select(test: (value: T) => unknown): Pattern<T> {
    checkFunction('select', test);
    return filterOf(this, (value: T) => test(value));
  }

  /** The values for which `test` is false. */
  reject(test: (value: T) => unknown): Pattern<T> {
    checkFunction('reject', test);
    return filterOf(this, (value: T) => !test(value));
  }

  add<S extends Source<Numeric>>(other: S): Result<T, S> {
    return combine('add', [this, other], (a, b) => a + b);
  }

  sub<S extends Source<Numeric>>(other: S): Result<T, S> {
    return combine('sub', [this, other], (a, b) => a - b);
  }

  mul<S extends Source<Numeric>>(other: S): Result<T, S> {
    return combine('mul', [this, other], (a, b) => a * b);
  }

  div<S extends Source<Numeric>>(other: S): Result<T, S> {
    return combine('div', [this, other], (a, b) => a / b);
  }

  /** Never negative for a positive divisor, unlike `%`. */
  mod<S extends Source<Numeric>>(other: S): Result<T, S> {
    return combine('mod', [this, other], modulo);
  }

  pow<S extends Source<Numeric>>(other: S): Result<T, S> {
    return combine('pow', [this, other], Math.pow);
  }

  min<S extends Source<Numeric>>(other: S): Result<T, S> {
    return combine('min', [this, other], Math.min);
  }

  max<S extends Source<Numeric>>(other: S): Result<T, S> {
    return combine('max', [this, other], Math.max);
  }

  /** To the nearest multiple of `step`. */
  round(step: Source<number> = 1): Result<T, number> {
    return combine('round', [this, step], roundTo);
  }

  floor(): Result<T, number> {
    return combine('floor', [this], Math.floor);
  }

  neg(): Result<T, number> {
    return combine('neg', [this], (value) => 0 - value);
  }

  abs(): Result<T, number> {
    return combine('abs', [this], Math.abs);
  }

  midiCps(): Result<T, number> {
    return combine('midiCps', [this], midiCps);
  }

  dbAmp(): Result<T, number> {
    return combine('dbAmp', [this], dbAmp);
  }

  clip(lo: Source<number>, hi: Source<number>): Result<T, number> {
    return combine('clip', [this, lo, hi], clip);
  }

  fold(lo: Source<number>, hi: Source<number>): Result<T, number> {
    return combine('fold', [this, lo, hi], fold);
  }

  linLin(...ranges: Ranges): Result<T, number> {
    return combine('linLin', [this, ...checkRanges('linLin', ranges)], linLin);
  }

  linExp(...ranges: Ranges): Result<T, number> {
    return combine('linExp', [this, ...checkRanges('linExp', ranges)], linExp);
  }
}

type Ranges = [inMin: Source<number>, inMax: Source<number>, outMin: Source<number>, outMax: Source<number>];

function checkRanges(name: string, ranges: Ranges): Ranges {
  if (ranges.length !== 4) throw invalidArgument(name, 'inMin, inMax, outMin and outMax', ranges);
  return ranges;
}

/** Ends with the shortest operand. */
function combine<R>(name: string, operands: unknown[], operate: (...values: number[]) => number): Pattern<R> {
  for (const operand of operands) {
    if (typeof operand !== 'number' && !operand) throw invalidArgument(name, 'a number or a pattern', operand);
  }
  return new Pattern(function* () {
    using streams = openAll(operands);
    for (let values = nextOfAll(streams); values; values = nextOfAll(streams)) {
      yield calculate(name, values, operate) as R;
    }
  });
}

type Input = Readonly<Record<string, unknown>>;
const NO_INPUT: Input = Object.freeze({});

/** The event being built, for users' functions. */
export function currentInput(): Input {
  return context().input ?? NO_INPUT;
}

export function eachOf<T, U>(source: unknown, transform: (value: T, input: Input) => U): Pattern<U> {
  return new Pattern(function* () {
    using stream = new Stream<T>(source);
    for (let value = stream.next(); value !== undefined; value = stream.next()) yield transform(value, currentInput());
  });
}

export function filterOf<T>(source: unknown, test: (value: T, input: Input) => unknown): Pattern<T> {
  return new Pattern(function* () {
    using stream = new Stream<T>(source);
    for (let value = stream.next(); value !== undefined; value = stream.next()) {
      if (test(value, currentInput())) yield value;
    }
  });
}
