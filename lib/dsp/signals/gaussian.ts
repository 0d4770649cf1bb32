import { checkSeed, Random } from '../../patterns/values/random.js';

/** Draws from the standard normal distribution, by the Box-Muller transform. */
export function gaussianSource(seed: number | undefined): () => number {
  const random = new Random(seed === undefined ? undefined : checkSeed('seed', seed));
  return () => Math.sqrt(-2 * Math.log(1 - random.fine())) * Math.cos(2 * Math.PI * random.fine());
}
