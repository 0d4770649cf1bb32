import { checkInteger, invalidArgument, ScsynthError } from '../../errors/index.js';
import { argumentOf } from '../arguments.js';
import type { Rate } from '../format/index.js';
import { currentBuilder } from '../graph/builder.js';
import { expand, mapLeaves } from '../graph/expand.js';
import { Folded, rateOf, valueOf, type Traits, type Tree, type Value } from '../graph/node.js';
import { atRate, withWholeBlocks } from '../graph/rates.js';
import '../operators/methods.js';
import { Signal, type Input } from '../signal.js';

/** How a UGen is made: at audio, control or initial rate, or with `new` where it has only one. */
export type UGenMethod = 'ar' | 'kr' | 'ir' | 'new';

/** A UGen class. Each method takes its arguments by position or as one object. */
export type UGen<Method extends UGenMethod, Positional extends readonly unknown[], Named, Result = Signal> = {
  readonly [M in Method]: { (...args: Positional): Result; (args: Named): Result };
};

export const METHOD_RATES: Record<UGenMethod, Rate | undefined> = {
  ar: 'audio',
  kr: 'control',
  ir: 'scalar',
  new: undefined,
};

const MAX_OUTPUTS = 4096;

/** One call of a UGen's method, which errors are worded for. */
export class Call {
  /** As it was written: `SinOsc.ar`. */
  readonly owner: string;

  constructor(
    readonly name: string,
    readonly method: UGenMethod,
    readonly rate: Rate,
  ) {
    this.owner = `${name}.${method}`;
  }

  /** The method that makes other UGens at this call's rate. */
  get at(): 'ar' | 'kr' {
    return this.rate === 'audio' ? 'ar' : 'kr';
  }

  what(argument: string): string {
    return argumentOf(this.owner, argument);
  }

  /** Refuses channels of another rate. What was only folded to a lower one, and plain silence in a list, is restored. */
  requireRate(argument: string, tree: Tree, rate = this.rate, allowSilence = false): Tree {
    let silence: Value | undefined;
    return mapLeaves(tree, (channel) => {
      if (rate === 'audio' && valueOf(channel) === 0 && (allowSilence || rateOf(channel) === rate)) {
        return (silence ??= atRate(rate, 0));
      }
      if (rateOf(channel) === rate) return atRate(rate, valueOf(channel));
      throw wrongRate(
        this.what(argument),
        rate,
        valueOf(channel) === channel && typeof channel === 'number',
        rateOf(channel),
      );
    });
  }

  /** `requireRate` for a signal that must have this call's rate. */
  checked(argument: string, signal: Signal, allowSilence = false): Signal {
    return new Signal(this.requireRate(argument, signal.tree, this.rate, allowSilence));
  }

  /** `checked` in `ar`. At control rate the engine reads one value of anything. */
  audio(argument: string, signal: Signal, allowSilence = false): Signal {
    return this.rate === 'audio' ? this.checked(argument, signal, allowSilence) : signal;
  }

  /** For an input of which `ar` reads a whole block: makes slower channels audio rate. */
  converted(signal: Signal): Signal {
    return new Signal(mapLeaves(signal.tree, (channel) => atRate(this.rate, valueOf(channel))));
  }

  /** Whether a switch that shapes the graph is on. */
  flag(argument: string, value: Signal): boolean {
    return this.count(argument, value, 0, 1) === 1;
  }

  /** A count that shapes the graph, and so cannot be a signal. */
  count(argument: string, value: Tree | Signal, least = 1, most = MAX_OUTPUTS): number {
    const tree = value instanceof Signal ? value.tree : value;
    const number = tree instanceof Folded ? tree.value : tree;
    if (typeof number !== 'number') throw invalidArgument(this.what(argument), 'a plain number', new Signal(tree));
    return checkInteger(this.what(argument), number, least, most);
  }

  /** Adds the UGen, once for each channel that `inputs` expand to. */
  add(inputs: readonly (Tree | Signal)[], outputs = 1, traits: Traits = {}): Signal {
    const builder = currentBuilder(this.owner);
    const trees = inputs.map((input) => (input instanceof Signal ? input.tree : input));
    return new Signal(
      expand(trees, (channels) => {
        const values = withWholeBlocks(this.name, this.rate, channels.map(valueOf));
        const wires = builder.add(this.name, this.rate, values, outputs, traits).outputs;
        return wires.length > 1 ? [...wires] : (wires[0] ?? 0);
      }),
    );
  }
}

function wrongRate(what: string, wanted: Rate, isNumber: boolean, found: Rate): ScsynthError {
  const suffix = wanted === 'audio' ? 'ar' : 'kr';
  const converter =
    found === 'demand' ? 'Duty' : found === 'audio' ? 'A2K' : isNumber || wanted !== 'audio' ? 'DC' : 'K2A';
  const received = isNumber ? 'a number' : `${found} rate`;
  const message = `Expected ${wanted} rate for ${what}, received ${received}. Convert it with ${converter}.${suffix}`;
  return new ScsynthError('INVALID_ARGUMENT', message);
}

/** Calls `make` with single channels, expanding as a UGen does. */
export function eachChannel(inputs: readonly Signal[], make: (channels: Signal[]) => Input): Signal {
  const trees = inputs.map((input) => input.tree);
  return new Signal(
    expand(trees, (channels) => Signal.from(make(channels.map((channel) => new Signal(channel)))).tree),
  );
}
