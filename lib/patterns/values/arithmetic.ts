import { invalidArgument } from '../../errors/index.js';
import { isRestValue, Rest } from './rest.js';

/** What arithmetic works on: a number, a rest, or a chord of them. */
export type Numeric = number | Rest | readonly Numeric[];

/** Has the sign of the divisor, unlike `%`. */
export function modulo(value: number, divisor: number): number {
  return divisor === 0 ? 0 : value - divisor * Math.floor(value / divisor);
}

export function wrapAt<T>(list: readonly T[], index: number): T {
  return list[modulo(Math.trunc(index), list.length)];
}

export function roundTo(value: number, step: number): number {
  return step === 0 ? value : Math.floor(value / step + 0.5) * step;
}

export function clip(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(high, value));
}

export function fold(value: number, low: number, high: number): number {
  if (value >= low && value <= high) return value;
  const range = high - low;
  const offset = modulo(value - low, 2 * range);
  return low + (offset > range ? 2 * range - offset : offset);
}

/** Applies `operate` note by note through chords, the shorter ones wrapping, and keeps a rest a rest. */
export function calculate(
  name: string,
  operands: readonly unknown[],
  operate: (...values: number[]) => number,
): Numeric {
  if (operands.every((operand) => typeof operand === 'number')) return operate(...operands);
  const chords = operands.filter((operand) => Array.isArray(operand));
  if (chords.some((chord) => chord.length === 0)) return [];
  if (chords.length > 0) {
    return Array.from({ length: Math.max(...chords.map((chord) => chord.length)) }, (_, i) => {
      const notes = operands.map((operand) => (Array.isArray(operand) ? wrapAt(operand, i) : operand));
      return calculate(name, notes, operate);
    });
  }
  const result = operate(...operands.map((operand) => toNumber(name, operand)));
  return Rest(Number.isFinite(result) ? result : 1);
}

export function toNumber(name: string, value: unknown): number {
  if (typeof value === 'number' && !Number.isNaN(value)) return value;
  if (isRestValue(value)) return value.value;
  throw invalidArgument(name, 'a number', value);
}

/** A running total with Neumaier's compensation: months of durations add up to the nearest double. */
export class Total {
  #sum: number;
  #lost = 0;
  constructor(sum = 0) {
    this.#sum = sum;
  }

  get value(): number {
    return this.#sum + this.#lost;
  }

  add(term: number): number {
    const sum = this.#sum;
    this.#sum = sum + term;
    if (!Number.isFinite(this.#sum)) return this.#sum;
    this.#lost += Math.abs(sum) >= Math.abs(term) ? sum - this.#sum + term : term - this.#sum + sum;
    return this.value;
  }
}

/** Beats nearer than this are the same beat: three triplets land on the next whole one. */
export const BEAT_TOLERANCE = 1e-7;

/** The first of `origin + phase + n * quant` that is not before `beat`. */
export function nextOnGrid(beat: number, quant: number, phase = 0, origin = 0): number {
  if (quant === 0) return beat + Math.max(phase, 0);
  const offset = origin + modulo(phase, quant);
  const lateBy = phase >= quant ? phase - modulo(phase, quant) : 0;
  return Math.ceil((beat - offset - BEAT_TOLERANCE) / quant) * quant + offset + lateBy;
}
