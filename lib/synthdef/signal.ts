import { inspect } from 'node:util';
import { checkFunction, checkInteger, invalidArgument, ScsynthError } from '../errors/index.js';
import type { Rate } from './format/index.js';
import { itemsOf, leavesOf } from './graph/expand.js';
import { highestRate, valueOf, type Tree } from './graph/node.js';

/** A buffer, node or bus of a server. Its number is compiled into the definition. */
export type ServerResource = { readonly id: number; free(): unknown } | { readonly index: number; free(): unknown };

/** What a UGen or an operator takes. An array expands to channels; `true` and `false` are 1 and 0. */
export type Input = number | boolean | Signal | ServerResource | readonly Input[];

export const MAX_CHANNELS = 65536;
const MAX_DEPTH = 32;

function resourceNumber(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || !('free' in value)) return value;
  return 'id' in value ? value.id : 'index' in value ? value.index : value;
}

/** Checks an input. `what` names the argument in errors. */
export function toTree(what: string, input: unknown, depth = 0): Tree {
  if (input instanceof Signal) return input.tree;
  if (typeof input === 'boolean') return Number(input);
  if (Array.isArray(input) || input instanceof Float32Array || input instanceof Float64Array) {
    if (input.length === 0) throw invalidArgument(what, 'at least one channel', input);
    if (input.length > MAX_CHANNELS || depth >= MAX_DEPTH) {
      const limits = `${MAX_CHANNELS} items, nested ${MAX_DEPTH} deep`;
      throw new ScsynthError('LIMIT_EXCEEDED', `The array for ${what} is past the limit of ${limits}`);
    }
    return Array.from(input as ArrayLike<unknown>, (item) => toTree(what, item, depth + 1));
  }
  const value = resourceNumber(input);
  if (typeof value === 'number' && !Number.isNaN(value)) return value;
  // Known by its shape, since Env is built on this file.
  if (typeof input === 'object' && input !== null && 'levels' in input && 'kr' in input) {
    throw new ScsynthError('INVALID_ARGUMENT', `An Env is no signal for ${what}. Play it with env.kr() or EnvGen.kr`);
  }
  throw invalidArgument(what, 'a number, a signal or an array of them', input);
}

function outline(tree: Tree): string {
  if (Array.isArray(tree)) return `[${tree.slice(0, 8).map(outline).join(', ')}${tree.length > 8 ? ', ...' : ''}]`;
  const value = valueOf(tree);
  return typeof value === 'number' ? String(value) : `${value.node.name} (${value.node.rate})`;
}

/** Apart from `Signal`, because TypeScript loses the symbol-named members of a class that other modules add to. */
abstract class ChannelList implements Iterable<Signal> {
  abstract get channels(): Signal[];

  [Symbol.iterator](): Iterator<Signal> {
    return this.channels.values();
  }
}

/** One or more channels of a graph that is being written. Operators are its methods, and it iterates over its channels. */
export class Signal extends ChannelList {
  readonly #tree: Tree;

  /** Signals come from UGens and from `Signal.from`. */
  constructor(notForUsers: never);
  /** @internal */
  constructor(tree: Tree);
  constructor(tree: Tree) {
    super();
    this.#tree = tree;
  }

  /** Makes a signal of a number or an array, so that methods apply: `Signal.from([left, right]).mul(0.5)`. */
  static from(input: Input): Signal {
    return new Signal(toTree('Signal.from', input));
  }

  /** @internal */
  get tree(): Tree {
    return this.#tree;
  }

  /** The rate of the fastest channel. */
  get rate(): Rate {
    return highestRate(leavesOf(this.#tree));
  }

  /** The number of channels at the top level. */
  get numChannels(): number {
    return itemsOf(this.#tree).length;
  }

  /** The channels at the top level. Each may hold several more. */
  get channels(): Signal[] {
    return itemsOf(this.tree).map((item) => new Signal(item));
  }

  /** The channel at an index, or those at an array of indices. */
  out(index: number | readonly number[]): Signal {
    const items = itemsOf(this.tree);
    const pick = (i: unknown): Tree => items[checkInteger('the channel of out', i, 0, items.length - 1)];
    return new Signal(Array.isArray(index) && index.length > 0 ? Array.from(index, pick) : pick(index));
  }

  /** The signal made of what `change` returns for each channel. */
  map(change: (channel: Signal, index: number) => Input): Signal {
    checkFunction('map', change);
    return new Signal(
      toTree(
        'the result of map',
        this.channels.map((channel, i) => change(channel, i)),
      ),
    );
  }

  /** All channels side by side, with no nesting. */
  flatten(): Signal {
    return new Signal(leavesOf(this.tree));
  }

  /** The same signal on `count` channels. */
  dup(count = 2): Signal {
    return new Signal(
      Array.from({ length: checkInteger('the count of dup', count, 1, MAX_CHANNELS) }, () => this.tree),
    );
  }

  override toString(): string {
    return `Signal ${outline(this.#tree)}`;
  }

  /** @internal */
  [inspect.custom](): string {
    return this.toString();
  }

  /** @internal */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === 'string') return this.toString();
    const remedy = 'Write signal.mul(2) for signal * 2, and likewise .add, .sub, .div, .gt or .sin';
    throw new ScsynthError('INVALID_ARGUMENT', `JavaScript's operators and Math do not work on a Signal. ${remedy}`);
  }
}
