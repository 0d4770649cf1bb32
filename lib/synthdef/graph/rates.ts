import type { Rate } from '../format/index.js';
import { PURE } from './arithmetic.js';
import { emit } from './builder.js';
import { OVERREADS } from './generated/overreads.js';
import { rateOf, type Value } from './node.js';

/** A value that the engine can read at `rate`. At audio rate that takes a whole block of samples. */
export function atRate(rate: Rate, value: Value): Value {
  const from = rateOf(value);
  if (from === rate || from === 'demand') return value;
  if (rate === 'audio') return emit(typeof value === 'number' ? 'DC' : 'K2A', rate, [value], PURE);
  return value;
}

/** The inputs for a UGen, with those that it would read past made audio rate. */
export function withWholeBlocks(name: string, rate: Rate, given: Value[]): Value[] {
  const rules = rate === 'audio' ? OVERREADS[`${name}.ar`] : rate === 'control' ? OVERREADS[`${name}.kr`] : undefined;
  if (!rules) return given;
  const inputs = [...given];
  const isAudio = (index: number): boolean => index < inputs.length && rateOf(inputs[index]) === 'audio';
  // Rules that always hold come first, since converting one input can make the UGen read another.
  for (const { input, onward, audio = [], slow = [] } of rules) {
    if (!audio.every(isAudio) || slow.some(isAudio)) continue;
    const end = onward ? inputs.length : Math.min(input + 1, inputs.length);
    for (let i = input; i < end; i++) inputs[i] = atRate('audio', inputs[i]);
  }
  return inputs;
}
