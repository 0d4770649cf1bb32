import { invalidArgument } from '../../errors/index.js';
import { isList } from '../check-argument.js';

/** Values by name or index: an object, or a list of pairs where the order matters. */
export type Keyed<Key, Value> = Readonly<Record<string, Value>> | readonly (readonly [Key, Value])[];

const INDEX = /^\d+$/;

export function checkList<T>(name: string, list: ArrayLike<T>): T[] {
  if (!isList(list)) throw invalidArgument(name, 'an array', list);
  return Array.from(list);
}

/** Lays pairs out as arguments. In an object, a key made of digits is an index. */
export function flatPairs<Value>(
  name: string,
  keyed: Keyed<string | number, Value>,
  spread: (value: Value) => unknown[] = (value) => [value],
): unknown[] {
  if (typeof keyed !== 'object' || keyed === null) throw invalidArgument(name, 'an object or an array of pairs', keyed);
  const pairs: unknown[] = Array.isArray(keyed)
    ? keyed
    : Object.entries(keyed).map(([key, value]) => [INDEX.test(key) ? Number(key) : key, value]);
  return pairs.flatMap((pair) => {
    if (!Array.isArray(pair) || pair.length !== 2) throw invalidArgument(`each of ${name}`, 'a pair', pair);
    return pair[1] === undefined ? [] : [pair[0], ...spread(pair[1])];
  });
}

/** A range as the engine takes it: its length, then its values. */
export function counted(values: ArrayLike<unknown>): unknown[] {
  return [values?.length, ...checkList('a range of values', values)];
}
