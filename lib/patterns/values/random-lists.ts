import { checkInteger, invalidArgument } from '../../errors/index.js';
import { clip, modulo, toNumber } from './arithmetic.js';
import { checkCount, checkList, checkNumbers, type Count } from './checks.js';
import { context } from './context.js';
import type { Pattern, Source, ValueOf } from './pattern.js';
import { random, randomPattern, type SeedOptions } from './seed.js';
import { embed, isSeries, Stream } from './stream.js';

function choose<T>(list: readonly T[]): T {
  return list[random().below(list.length)];
}

/** `repeats` items, each picked at random. */
export function Prand<S>(list: readonly S[], repeats: Count = 1, options: SeedOptions = {}): Pattern<ValueOf<S>> {
  const items = checkList('Prand', list);
  const count = checkCount('repeats of Prand', repeats);
  return randomPattern('Prand', options, function* () {
    for (let left = count(); left > 0; left--) yield* embed<ValueOf<S>>(choose(items));
  });
}

/** As `Prand`, but never the same item twice running. */
export function Pxrand<S>(list: readonly S[], repeats: Count = 1, options: SeedOptions = {}): Pattern<ValueOf<S>> {
  const items = checkList('Pxrand', list);
  const count = checkCount('repeats of Pxrand', repeats);
  return randomPattern('Pxrand', options, function* () {
    let index = random().below(items.length);
    for (let left = count(); left > 0; left--) {
      index = (index + 1 + random().below(items.length - 1)) % items.length;
      yield* embed<ValueOf<S>>(items[index]);
    }
  });
}

function sumOfWeights(weights: unknown, length: number): number {
  if (Array.isArray(weights) && weights.length === length && weights.every((w) => Number.isFinite(w) && w >= 0)) {
    const sum = (weights as number[]).reduce((a, b) => a + b);
    if (sum > 0) return sum;
  }
  throw invalidArgument('weights of Pwrand', `${length} numbers of at least 0, not all 0`, weights);
}

/** As `Prand`, with a weight for each item. The weights need not add up to 1. */
export function Pwrand<S>(
  list: readonly S[],
  weights: Source<readonly number[]>,
  repeats: Count = 1,
  options: SeedOptions = {},
): Pattern<ValueOf<S>> {
  const items = checkList('Pwrand', list);
  const count = checkCount('repeats of Pwrand', repeats);
  if (!isSeries(weights)) sumOfWeights(weights, items.length);
  return randomPattern('Pwrand', options, function* () {
    using stream = new Stream<readonly number[]>(weights);
    for (let left = count(); left > 0; left--) {
      const shares = stream.next();
      if (shares === undefined) return;
      const mark = sumOfWeights(shares, items.length) * random().coarse();
      let reached = 0;
      yield* embed<ValueOf<S>>(items[shares.findIndex((share) => (reached += share) > mark)]);
    }
  });
}

/** Shuffles the list once, and plays that order `repeats` times. */
export function Pshuf<S>(list: readonly S[], repeats: Count = 1, options: SeedOptions = {}): Pattern<ValueOf<S>> {
  const items = checkList('Pshuf', list);
  const count = checkCount('repeats of Pshuf', repeats);
  return randomPattern('Pshuf', options, function* () {
    const order = [...items];
    for (let i = 0; i < order.length - 1; i++) {
      const other = i + random().below(order.length - i);
      [order[i], order[other]] = [order[other], order[i]];
    }
    for (let left = count(); left > 0; left--) for (const item of order) yield* embed<ValueOf<S>>(item);
  });
}

/** Walks over the list by `steps` (one either way at random, by default). At an edge, a direction of 1 wraps and -1 turns back. */
export function Pwalk<S>(
  list: readonly S[],
  steps: Source<number> = Prand([-1, 1], Infinity),
  directions: Source<number> = 1,
  start = 0,
  options: SeedOptions = {},
): Pattern<ValueOf<S>> {
  const items = checkList('Pwalk', list);
  checkNumbers('Pwalk', { steps, directions });
  checkInteger('start of Pwalk', start, 0, items.length - 1);
  return randomPattern('Pwalk', options, function* () {
    using strides = new Stream(steps);
    using turns = new Stream(directions);
    const nextDirection = (): number => toNumber('directions of Pwalk', turns.next() ?? 1);
    let direction = nextDirection();
    let position = start;
    for (let stride = strides.next(); stride !== undefined; stride = strides.next()) {
      yield* embed<ValueOf<S>>(items[Math.trunc(position)]);
      let move = toNumber('steps of Pwalk', stride) * direction;
      if (position + move < 0 || position + move >= items.length) {
        direction = nextDirection();
        move = Math.abs(move) * Math.sign(direction);
      }
      position = modulo(position + move, items.length);
    }
  });
}

/** Every second entry, where the list is written out. */
type StateItems<L extends readonly unknown[], Found = never> = L extends readonly [unknown, infer Item, ...infer Others]
  ? StateItems<Others, Found | Item>
  : Found | (L extends readonly [unknown] ? never : L[number]);

/**
 * A state machine. The list holds the possible first states, then for each state its item and its possible
 * successors. A state whose item is `null` ends the run; there are `repeats` runs.
 */
export function Pfsm<L extends readonly unknown[] | []>(
  list: L,
  repeats: Count = 1,
  options: SeedOptions = {},
): Pattern<ValueOf<NonNullable<StateItems<L>>>> {
  const table = checkList<unknown>('Pfsm', list);
  const count = checkCount('repeats of Pfsm', repeats);
  if (table.length < 3 || table.length % 2 === 0) {
    throw invalidArgument('the list of Pfsm', 'the first states, then pairs of an item and its next states', list);
  }
  const isFinal = (item: unknown): boolean => item === null || item === undefined;
  for (let i = 0; i < table.length; i += 2) {
    const states = table[i];
    if (i > 0 && isFinal(table[i - 1])) continue;
    if (Array.isArray(states) && states.length > 0 && states.every(Number.isInteger)) continue;
    throw invalidArgument(`entry ${i} of Pfsm`, 'a non-empty array of state numbers', states);
  }
  const lastState = (table.length - 3) / 2;
  const follow = (entry: number): number => 2 + 2 * clip(choose(table[entry] as number[]), 0, lastState);
  return randomPattern('Pfsm', options, function* () {
    for (let left = count(); left > 0; left--) {
      context().step();
      for (let entry = follow(0); !isFinal(table[entry - 1]); entry = follow(entry)) {
        yield* embed<ValueOf<NonNullable<StateItems<L>>>>(table[entry - 1]);
      }
    }
  });
}
