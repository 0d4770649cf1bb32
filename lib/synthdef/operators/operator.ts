import { checkChoice, ScsynthError } from '../../errors/index.js';
import { argumentOf, readArguments, readInput, type Defaults } from '../arguments.js';
import { expand, leavesOf, mapLeaves } from '../graph/expand.js';
import { highestRate, valueOf, writtenAt, type Tree, type Value } from '../graph/node.js';
import { Signal, type Input } from '../signal.js';

type Has<Args extends readonly unknown[], Kind> = true extends {
  [K in keyof Args]: [Args[K]] extends [Kind] ? true : never;
}[number]
  ? true
  : false;

/** Numbers give a number, arrays of numbers an array, and any signal a signal. */
export type OperatorResult<Args extends readonly unknown[]> = [Args[number]] extends [number | string | undefined]
  ? number
  : Has<Args, Signal | readonly Signal[]> extends true
    ? Signal
    : [Args[number], Has<Args, readonly number[]>] extends [number | readonly number[] | string | undefined, true]
      ? number[]
      : Input;

/** A function of numbers or signals. It is also a method of `Signal`, which then takes the place of the first argument. */
export interface Operator<Rest extends readonly unknown[]> {
  <Args extends [x: Input, ...Rest]>(...args: Args): OperatorResult<Args>;
}

/** Which ends of its input range a mapping holds its input to. */
export type Clipping = 'minmax' | 'min' | 'max' | 'none';

const CLIPPINGS: readonly Clipping[] = ['minmax', 'min', 'max', 'none'];

export interface OperatorCall {
  readonly clip: Clipping;
  /** No argument is a signal, so the result is computed here and now. */
  readonly plain: boolean;
}

const holdsSignal = (value: unknown): boolean =>
  value instanceof Signal || (Array.isArray(value) && value.some(holdsSignal));

/** Expands `trees` and computes each channel. The result keeps the rate that it was written at, whatever folds away. */
export function combine(trees: readonly Tree[], compute: (values: Value[]) => Value): Tree {
  return expand(trees, (channels) => writtenAt(highestRate(channels), compute(channels.map(valueOf))));
}

/** Makes an operator from what it does to single channels. An argument named `clip` is a `Clipping`. */
export function operator<Rest extends readonly unknown[]>(
  name: string,
  rest: Defaults,
  compute: (values: Value[], call: OperatorCall) => Value,
): Operator<Rest> {
  const defaults = { x: undefined, ...rest };
  return ((...given: unknown[]) => {
    const { clip = 'none', ...args } = readArguments(name, defaults, given);
    const present = Object.entries(args).filter(([, value]) => value !== undefined);
    const trees = present.map(([argument, value]) => readInput(name, argument, value));
    const plain = !present.some(([, value]) => holdsSignal(value));
    const call = {
      plain,
      clip: clip === 'none' ? clip : checkChoice(argumentOf(name, 'clip'), clip, CLIPPINGS),
    } as const;
    const result = combine(trees, (values) => compute(values, call));
    if (plain) return mapLeaves(result, valueOf);
    if (leavesOf(result).some((channel) => Number.isNaN(valueOf(channel)))) throw notANumber(name);
    return new Signal(result);
  }) as Operator<Rest>;
}

function notANumber(name: string): ScsynthError {
  return new ScsynthError('INVALID_ARGUMENT', `The constants given to ${name} work out to NaN`);
}
