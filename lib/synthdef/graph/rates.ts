import type { Rate } from '../format/index.js';
import { PURE } from './arithmetic.js';
import { emit } from './builder.js';
import { rateOf, type Value } from './node.js';

/** A value that the engine can read at `rate`. At audio rate that takes a whole block of samples. */
export function atRate(rate: Rate, value: Value): Value {
  const from = rateOf(value);
  if (from === rate || from === 'demand') return value;
  if (rate === 'audio') return emit(typeof value === 'number' ? 'DC' : 'K2A', rate, [value], PURE);
  return value;
}
