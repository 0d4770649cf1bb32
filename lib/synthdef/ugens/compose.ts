import { readArguments, readInput, type Defaults } from '../arguments.js';
import type { Rate } from '../format/index.js';
import { Signal } from '../signal.js';
import { Call, METHOD_RATES, type UGen, type UGenMethod } from './call.js';

/** The methods and arguments, as sclang has them, of a class that does more than pass its arguments on. */
export interface Signature<Method extends UGenMethod, Positional extends readonly unknown[], Named, Loose = never> {
  readonly name: string;
  readonly methods: readonly Method[];
  readonly args: Defaults;
  /** The arguments that are not inputs, and so are handed over unchecked. */
  readonly others?: readonly string[];
  /** Never set. It carries the types: `Loose` names the arguments that may stay undefined. */
  readonly types?: [Positional, Named, Loose];
}

type Given<Named, Loose> = {
  [K in keyof Named]-?: [Signal | number] extends [Named[K]] ? Signal : Exclude<Named[K], undefined>;
} extends infer All
  ? { [K in keyof All]: K extends Loose ? All[K] | undefined : All[K] }
  : never;

/** Makes a class from its signature and a function, which gets the defaults filled in and each input as a Signal. */
export function compose<Method extends UGenMethod, Positional extends readonly unknown[], Named, Loose, Result>(
  signature: Signature<Method, Positional, Named, Loose>,
  write: (args: Given<Named, Loose>, call: Call) => Result,
  rate?: Rate,
): UGen<Method, Positional, Named, Result> {
  const method =
    (name: Method) =>
    (...given: unknown[]): Result => {
      const call = new Call(signature.name, name, rate ?? METHOD_RATES[name] ?? 'control');
      const args = readArguments(call.owner, signature.args, given);
      for (const argument in args) {
        if (args[argument] === undefined || signature.others?.includes(argument)) continue;
        args[argument] = new Signal(readInput(call.owner, argument, args[argument]));
      }
      return write(args as Given<Named, Loose>, call);
    };
  return Object.fromEntries(signature.methods.map((name) => [name, method(name)])) as UGen<
    Method,
    Positional,
    Named,
    Result
  >;
}
