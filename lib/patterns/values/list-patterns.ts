import { checkBoolean, checkInteger } from '../../errors/index.js';
import { toNumber, wrapAt } from './arithmetic.js';
import { checkCount, checkList, checkNumbers, type Count } from './checks.js';
import { context } from './context.js';
import { Pattern, type Source, type ValueOf } from './pattern.js';
import { embed, nextOfAll, openAll, Stream } from './stream.js';

function checkListArguments<S>(owner: string, list: readonly S[], repeats: Count, offset = 0) {
  checkInteger(`offset of ${owner}`, offset);
  return { items: checkList(owner, list), count: checkCount(`repeats of ${owner}`, repeats) };
}

/** The whole list, `repeats` times, starting at `offset`. Patterns in the list play through in their turn. */
export function Pseq<S>(list: readonly S[], repeats: Count = 1, offset = 0): Pattern<ValueOf<S>> {
  const { items, count } = checkListArguments('Pseq', list, repeats, offset);
  return Pser(items, () => count() * items.length, offset);
}

/** `repeats` items of the list, going round it as often as needed. */
export function Pser<S>(list: readonly S[], repeats: Count = 1, offset = 0): Pattern<ValueOf<S>> {
  const { items, count } = checkListArguments('Pser', list, repeats, offset);
  return new Pattern(function* () {
    for (let i = 0, end = count(); i < end; i++) yield* embed<ValueOf<S>>(wrapAt(items, i + offset));
  });
}

type Laced<S> = ValueOf<S extends readonly (infer Item)[] ? Item : S>;

/** As `Pseq`, but an array in the list gives its first item on the first round, its second on the next, and so on. */
export function Place<S>(list: readonly S[], repeats: Count = 1, offset = 0): Pattern<Laced<S>> {
  const { items, count } = checkListArguments('Place', list, repeats, offset);
  for (const item of items) if (Array.isArray(item)) checkList('Place', item);
  return new Pattern(function* () {
    for (let round = 0, end = count(); round < end; round++) {
      for (let i = 0; i < items.length; i++) {
        const item = wrapAt(items, i + offset);
        yield* embed<Laced<S>>(Array.isArray(item) ? wrapAt(item, round) : item);
      }
    }
  });
}

/** One value from each pattern in turn, for `repeats` rounds or until all have ended. */
export function Ppatlace<S>(list: readonly S[], repeats: Count = 1, offset = 0): Pattern<ValueOf<S>> {
  const { items, count } = checkListArguments('Ppatlace', list, repeats, offset);
  return new Pattern(function* () {
    using streams = openAll(items);
    const end = count() * items.length;
    for (let i = 0, silent = 0; i < end && silent < items.length; i++) {
      const value = wrapAt(streams, i + offset).next();
      silent = value === undefined ? silent + 1 : 0;
      if (value !== undefined) yield* embed<ValueOf<S>>(value);
    }
  });
}

/** `repeats` runs of `len` items, each starting `step` further on. Without `wrapAtEnd`, it ends off the list's edge. */
export function Pslide<S>(
  list: readonly S[],
  repeats: Count = 1,
  len: Source<number> = 3,
  step: Source<number> = 1,
  start = 0,
  wrapAtEnd = true,
): Pattern<ValueOf<S>> {
  const { items, count } = checkListArguments('Pslide', list, repeats);
  checkNumbers('Pslide', { len, step });
  checkInteger('start of Pslide', start);
  checkBoolean('wrapAtEnd of Pslide', wrapAtEnd);
  return new Pattern(function* () {
    using lengths = new Stream(len);
    using steps = new Stream(step);
    for (let run = 0, end = count(), position = start; run < end; run++) {
      const length = lengths.next();
      if (length === undefined) return;
      for (let i = position, last = position + toNumber('len of Pslide', length); i < last; i++) {
        if (!wrapAtEnd && (i < 0 || i >= items.length)) return;
        yield* embed<ValueOf<S>>(wrapAt(items, i));
      }
      const stride = steps.next();
      if (stride === undefined) return;
      position += toNumber('step of Pslide', stride);
    }
  });
}

function* indexes(owner: string, which: Source<number>): Generator<number> {
  using stream = new Stream(which);
  for (let index = stream.next(); index !== undefined; index = stream.next()) {
    yield toNumber(`which of ${owner}`, index);
  }
}

/** Plays through the item that each index picks. */
export function Pswitch<S>(list: readonly S[], which: Source<number> = 0): Pattern<ValueOf<S>> {
  const items = checkList('Pswitch', list);
  checkNumbers('Pswitch', { which });
  return new Pattern(function* () {
    for (const index of indexes('Pswitch', which)) yield* embed<ValueOf<S>>(wrapAt(items, index));
  });
}

/** One value from the item that each index picks; every item keeps its place. */
export function Pswitch1<S>(list: readonly S[], which: Source<number> = 0): Pattern<ValueOf<S>> {
  const items = checkList('Pswitch1', list);
  checkNumbers('Pswitch1', { which });
  return new Pattern(function* () {
    using streams = openAll<ValueOf<S>>(items);
    for (const index of indexes('Pswitch1', which)) {
      const value = wrapAt(streams, index).next();
      if (value === undefined) return;
      yield value;
    }
  });
}

type Tuple<L extends readonly unknown[]> = { -readonly [I in keyof L]: ValueOf<L[I]> };

/** Arrays of one value from each item, until the shortest ends; all that `repeats` times. */
export function Ptuple<L extends readonly unknown[] | []>(list: L, repeats: Count = 1): Pattern<Tuple<L>> {
  const { items, count } = checkListArguments<unknown>('Ptuple', list, repeats);
  return new Pattern(function* () {
    for (let round = 0, end = count(); round < end; round++) {
      context().step();
      using streams = openAll(items);
      for (let values = nextOfAll(streams); values; values = nextOfAll(streams)) yield values as Tuple<L>;
    }
  });
}
