import { invalidArgument } from '../../errors/index.js';

/** When to start: at the next multiple of this many beats, or of `[beats, phase]` shifted by `phase`. 0 is at once. */
export type Quant = number | readonly [beats: number, phase: number];

export function checkQuant(quant: Quant): readonly [number, number] {
  const pair = typeof quant === 'number' ? ([quant, 0] as const) : quant;
  if (Array.isArray(pair) && pair.length === 2 && pair.every(Number.isFinite) && pair[0] >= 0) return pair;
  throw invalidArgument('quant', 'a number of beats of at least 0, or [beats, phase]', quant);
}
