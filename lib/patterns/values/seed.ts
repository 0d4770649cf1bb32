import { checkOptions } from '../../errors/index.js';
import { checkGiven, checkNumbers } from './checks.js';
import { context } from './context.js';
import { Pattern, type Source, type ValueOf } from './pattern.js';
import { checkSeed, Random } from './random.js';
import { isSeries, Stream } from './stream.js';

/** The last argument of every random pattern. */
export interface SeedOptions {
  /** Makes every pass give the same values. Without it, they come from the enclosing `Pseed` or player. */
  readonly seed?: number;
}

function* withSeed<T>(seed: number, pattern: unknown): Generator<T> {
  const random = new Random(seed);
  using stream = new Stream<T>(isSeries(pattern) ? pattern : [pattern].values());
  for (;;) {
    const state = context();
    const outer = state.random;
    state.random = random;
    const value = stream.pass();
    state.random = outer;
    if (value === undefined) return;
    yield value;
  }
}

/** Plays the pattern once for each seed, so a plain number repeats the same pass for ever, as in sclang. */
export function Pseed<S>(seed: Source<number>, pattern: S): Pattern<ValueOf<S>> {
  checkNumbers('Pseed', { seed });
  if (typeof seed === 'number') checkSeed('seed of Pseed', seed);
  checkGiven('the pattern of Pseed', pattern);
  return new Pattern(function* () {
    using seeds = new Stream(seed);
    for (let next = seeds.next(); next !== undefined; next = seeds.next()) {
      yield* withSeed<ValueOf<S>>(checkSeed('seed of Pseed', next), pattern);
    }
  });
}

export function randomPattern<T>(
  owner: string,
  options: SeedOptions,
  body: () => Iterator<T>,
  otherOptions: readonly string[] = [],
): Pattern<T> {
  checkOptions(owner, options, ['seed', ...otherOptions]);
  const pattern = new Pattern(body);
  if (options.seed === undefined) return pattern;
  const seed = checkSeed(`seed of ${owner}`, options.seed);
  return new Pattern(() => withSeed(seed, pattern));
}

export function random(): Random {
  return context().random;
}
