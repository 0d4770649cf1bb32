import { checkBoolean, invalidArgument } from '../../errors/index.js';
import { fold, toNumber } from './arithmetic.js';
import { checkCount, checkNumbers, type Count } from './checks.js';
import type { Pattern, Source } from './pattern.js';
import { random, randomPattern, type SeedOptions } from './seed.js';
import { nextOfAll, openAll, type Stream } from './stream.js';

/** The last argument of `Pwhite` and `Pbrown`. */
export interface RandomNumberOptions extends SeedOptions {
  /** Gives integers, `hi` included, as sclang does for integer bounds. */
  readonly integer?: boolean;
}

function nextNumbers(owner: string, streams: readonly Stream<unknown>[]): number[] | undefined {
  return nextOfAll(streams)?.map((value) => toNumber(owner, value));
}

function draw(owner: string, { integer = false }: RandomNumberOptions, lo: number, hi: number): number {
  if (!checkBoolean('integer', integer)) return random().between(lo, hi);
  if (!Number.isInteger(lo) || !Number.isInteger(hi))
    throw invalidArgument(`the bounds of ${owner}`, 'integers', [lo, hi]);
  return random().integerBetween(lo, hi);
}

/** Evenly spread random numbers. */
export function Pwhite(
  lo: Source<number> = 0,
  hi: Source<number> = 1,
  length: Count = Infinity,
  options: RandomNumberOptions = {},
): Pattern<number> {
  checkNumbers('Pwhite', { lo, hi });
  const count = checkCount('length of Pwhite', length);
  function* body(): Generator<number> {
    using streams = openAll([hi, lo]);
    for (let left = count(); left > 0; left--) {
      const bounds = nextNumbers('Pwhite', streams);
      if (bounds === undefined) return;
      yield draw('Pwhite', options, bounds[1], bounds[0]);
    }
  }
  return randomPattern('Pwhite', options, body, ['integer']);
}

function checkSameSign(lo: number, hi: number): void {
  if (!(lo * hi > 0)) throw invalidArgument('the bounds of Pexprand', 'two numbers of one sign, neither 0', [lo, hi]);
}

/** Random numbers spread evenly over octaves, as suits frequencies and durations. */
export function Pexprand(
  lo: Source<number> = 0.0001,
  hi: Source<number> = 1,
  length: Count = Infinity,
  options: SeedOptions = {},
): Pattern<number> {
  checkNumbers('Pexprand', { lo, hi });
  if (typeof lo === 'number' && typeof hi === 'number') checkSameSign(lo, hi);
  const count = checkCount('length of Pexprand', length);
  return randomPattern('Pexprand', options, function* () {
    using streams = openAll([lo, hi]);
    for (let left = count(); left > 0; left--) {
      const bounds = nextNumbers('Pexprand', streams);
      if (bounds === undefined) return;
      const [low, high] = bounds;
      checkSameSign(low, high);
      yield low * Math.exp(Math.log(high / low) * random().fine());
    }
  });
}

function wander(step: number, integer: boolean | undefined): number {
  if (!integer) return (2 * random().coarse() - 1) * step;
  const reach = Math.round(step);
  return random().below(2 * reach) - reach || reach;
}

/** A random walk that moves by at most `step` and turns back at `lo` and `hi`. */
export function Pbrown(
  lo: Source<number> = 0,
  hi: Source<number> = 1,
  step: Source<number> = 0.125,
  length: Count = Infinity,
  options: RandomNumberOptions = {},
): Pattern<number> {
  checkNumbers('Pbrown', { lo, hi, step });
  const count = checkCount('length of Pbrown', length);
  function* body(): Generator<number> {
    using streams = openAll([lo, hi, step]);
    const first = nextNumbers('Pbrown', streams);
    if (first === undefined) return;
    let value = draw('Pbrown', options, first[0], first[1]);
    for (let left = count(); left > 0; left--) {
      const limits = nextNumbers('Pbrown', streams);
      if (limits === undefined) return;
      const [a, b, stride] = limits;
      yield (value = fold(value + wander(stride, options.integer), Math.min(a, b), Math.max(a, b)));
    }
  }
  return randomPattern('Pbrown', options, body, ['integer']);
}
