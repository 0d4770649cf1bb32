import { checkBoolean, checkFunction, checkNumber, checkOptions } from '../../errors/index.js';
import type { NoteEvent } from '../events/event.js';
import { calculate, modulo, roundTo, toNumber, Total, type Numeric } from './arithmetic.js';
import { checkCount, checkGiven, checkNumbers, type Count } from './checks.js';
import { eachOf, filterOf, Pattern, type Source, type ValueOf } from './pattern.js';
import { isRestValue, Rest } from './rest.js';
import { embed, nextOfAll, openAll, Stream } from './stream.js';

/** The pattern, or a plain value, `repeats` times over. */
export function Pn<S>(pattern: S, repeats: Count = Infinity): Pattern<ValueOf<S>> {
  checkGiven('the pattern of Pn', pattern);
  const count = checkCount('repeats of Pn', repeats);
  return new Pattern(function* () {
    for (let i = 0, end = count(); i < end; i++) yield* embed<ValueOf<S>>(pattern);
  });
}

/** At most `count` values of the pattern. */
export function Pfin<S>(count: Count, pattern: S): Pattern<ValueOf<S>> {
  const limit = checkCount('count of Pfin', count);
  checkGiven('the pattern of Pfin', pattern);
  return new Pattern(function* () {
    using stream = new Stream<ValueOf<S>>(pattern);
    for (let i = 0, end = limit(); i < end; i++) {
      const value = stream.next();
      if (value === undefined) return;
      yield value;
    }
  });
}

/** Each value `n` times. */
export function Pdup<S>(n: Source<number>, pattern: S): Pattern<ValueOf<S>> {
  checkNumbers('Pdup', { n });
  checkGiven('the pattern of Pdup', pattern);
  return new Pattern(function* () {
    using streams = openAll([pattern, n]);
    for (let pair = nextOfAll(streams); pair; pair = nextOfAll(streams)) {
      for (let left = Math.abs(toNumber('n of Pdup', pair[1])); left > 0.5; left--) yield pair[0] as ValueOf<S>;
    }
  });
}

/** The older name of `Pdup`. */
export const Pstutter: typeof Pdup = Pdup;

/** Values until they add up to `sum`. The last is cut short, or one is added, to make it exact. */
export function Pconst<S extends Source<number | Rest>>(
  sum: number,
  pattern: S,
  tolerance = 0.001,
): Pattern<number | ValueOf<S>> {
  checkNumber('sum of Pconst', sum);
  checkGiven('the pattern of Pconst', pattern);
  checkNumber('tolerance of Pconst', tolerance, 0);
  return new Pattern(function* () {
    using stream = new Stream<ValueOf<S>>(pattern);
    const total = new Total();
    for (;;) {
      const value = stream.next();
      const left = sum - total.value;
      if (value === undefined || roundTo(total.add(toNumber('Pconst', value)), tolerance) >= sum) {
        return yield isRestValue(value) ? (Rest(left) as ValueOf<S>) : left;
      }
      yield value;
    }
  });
}

/**
 * Wraps values into a range. Integers include `hi` and fractions do not, as in sclang. Unless `integer` says which
 * applies, values count as integers until the first fraction.
 */
export function Pwrap<S extends Source<Numeric>>(
  pattern: S,
  lo: Source<number>,
  hi: Source<number>,
  options: { readonly integer?: boolean } = {},
): Pattern<ValueOf<S> extends number ? number : Numeric> {
  checkGiven('the pattern of Pwrap', pattern);
  checkNumbers('Pwrap', { lo, hi });
  checkOptions('Pwrap', options, ['integer']);
  const { integer } = options;
  if (integer !== undefined) checkBoolean('integer of Pwrap', integer);
  return new Pattern(function* () {
    using streams = openAll([lo, hi, pattern]);
    let whole = true;
    const wrap = (low: number, high: number, value: number): number => {
      whole &&= [low, high, value].every(Number.isInteger);
      return low + modulo(value - low, high - low + ((integer ?? whole) ? 1 : 0));
    };
    for (let values = nextOfAll(streams); values; values = nextOfAll(streams)) {
      yield calculate('Pwrap', values, wrap) as never;
    }
  });
}

function checkFilter(owner: string, func: unknown, pattern: unknown): void {
  checkFunction(`the first argument of ${owner}`, func);
  checkGiven(`the pattern of ${owner}`, pattern);
}

/** Each value, passed through `func` along with the event being built. */
export function Pcollect<S, U>(func: (value: ValueOf<S>, event: NoteEvent) => U, pattern: S): Pattern<U> {
  checkFilter('Pcollect', func, pattern);
  return eachOf(pattern, func);
}

/** The values for which `func` is true. */
export function Pselect<S>(func: (value: ValueOf<S>, event: NoteEvent) => unknown, pattern: S): Pattern<ValueOf<S>> {
  checkFilter('Pselect', func, pattern);
  return filterOf(pattern, func);
}

/** The values for which `func` is false. */
export function Preject<S>(func: (value: ValueOf<S>, event: NoteEvent) => unknown, pattern: S): Pattern<ValueOf<S>> {
  checkFilter('Preject', func, pattern);
  return filterOf<ValueOf<S>>(pattern, (value, event) => !func(value, event));
}
