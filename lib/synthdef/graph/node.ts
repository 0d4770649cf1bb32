import type { Rate } from '../format/index.js';

/** What the compiler must know of a UGen besides its inputs. */
export interface Traits {
  /** It has no effect but its outputs, so it may be dropped when nothing reads them. */
  readonly pure?: boolean;
  /** Its output runs from 0 to 1, where `range` otherwise assumes -1 to 1. */
  readonly unipolar?: boolean;
  /** It changes shared state such as a buffer, so all that is written after it runs after it. */
  readonly ordered?: boolean;
  /** It works in place on an FFT buffer and passes that on. Implies `ordered`. */
  readonly chain?: boolean;
  /** It uses a bus or buffer, so its place among others that do matters. */
  readonly shared?: boolean;
}

/** A UGen of a graph that is being built. */
export class Node {
  special = 0;
  /** The latest ordered UGen that was written before this one. */
  after: Node | undefined;
  /** Of a chain UGen: the buffer at the head of its chain, which tells the FFT size. */
  fftBuffer: Value | undefined;
  readonly outputs: readonly Wire[];

  constructor(
    /** The builder that it belongs to. */
    readonly owner: object,
    public name: string,
    readonly rate: Rate,
    public inputs: Value[],
    outputs: number,
    readonly traits: Traits,
  ) {
    this.outputs = Array.from({ length: outputs }, (_, index) => new Wire(this, index));
  }
}

/** One output of a UGen. */
export class Wire {
  constructor(
    readonly node: Node,
    readonly index: number,
  ) {}
}

/** What an input of a UGen can be. */
export type Value = number | Wire;

/**
 * A value that folding made slower than it was written, such as `audio.mul(0)`.
 * It stays cheap wherever a slow value will do, and is brought back to its rate where the engine needs that.
 */
export class Folded {
  constructor(
    readonly value: Value,
    readonly rate: Rate,
  ) {}
}

export type Channel = Value | Folded;

/** Channels, nested as the arrays that made them were. */
export type Tree<Leaf = Channel> = Leaf | Tree<Leaf>[];

export const valueOf = (channel: Channel): Value => (channel instanceof Folded ? channel.value : channel);

export function rateOf(channel: Channel): Rate {
  if (typeof channel === 'number') return 'scalar';
  return channel instanceof Wire ? channel.node.rate : channel.rate;
}

/** Demand ranks highest because arithmetic on a demand stream is itself computed on demand. */
const RANKS: Record<Rate, number> = { scalar: 0, control: 1, audio: 2, demand: 3 };

export const isSlower = (a: Rate, b: Rate): boolean => RANKS[a] < RANKS[b];

export function highestRate(channels: readonly Channel[]): Rate {
  let highest: Rate = 'scalar';
  for (const channel of channels) if (isSlower(highest, rateOf(channel))) highest = rateOf(channel);
  return highest;
}

/** `value`, standing in for a signal of `rate`. */
export function writtenAt(rate: Rate, value: Value): Channel {
  return rate !== 'demand' && isSlower(rateOf(value), rate) ? new Folded(value, rate) : value;
}
