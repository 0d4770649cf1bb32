import { BINARY_OPERATORS, UNARY_OPERATORS } from '../format/operator-names.js';
import { emit } from './builder.js';
import { BINARY_FORMULAS, UNARY_FORMULAS, type BinaryName, type UnaryName } from './formulas.js';
import { highestRate, isSlower, rateOf, type Value } from './node.js';

export const PURE = { pure: true };

export function emitUnary(name: UnaryName, a: Value): Value {
  return emit('UnaryOpUGen', rateOf(a), [a], PURE, UNARY_OPERATORS.indexOf(name));
}

export function emitBinary(name: BinaryName, a: Value, b: Value): Value {
  return emit('BinaryOpUGen', highestRate([a, b]), [a, b], PURE, BINARY_OPERATORS.indexOf(name));
}

export function unary(name: UnaryName, a: Value): Value {
  return typeof a === 'number' ? UNARY_FORMULAS[name](a) : emitUnary(name, a);
}

export function binary(name: BinaryName, a: Value, b: Value): Value {
  if (typeof a === 'number' && typeof b === 'number') return BINARY_FORMULAS[name](a, b);
  return identity(name, a, b) ?? emitBinary(name, a, b);
}

/** The cheaper equal of an operation with 0, 1 or -1, if there is one. */
function identity(name: BinaryName, a: Value, b: Value): Value | undefined {
  if (name === 'add') return a === 0 ? b : b === 0 ? a : undefined;
  if (name === 'sub') return a === 0 ? unary('neg', b) : b === 0 ? a : undefined;
  if (name === 'mul') {
    if (a === 0 || b === 0) return 0;
    if (a === 1 || a === -1) return identity(name, b, a);
  }
  if (name === 'mul' || name === 'div') return b === 1 ? a : b === -1 ? unary('neg', a) : undefined;
  return undefined;
}

export const add = (a: Value, b: Value): Value => binary('add', a, b);
export const sub = (a: Value, b: Value): Value => binary('sub', a, b);
export const mul = (a: Value, b: Value): Value => binary('mul', a, b);
export const div = (a: Value, b: Value): Value => binary('div', a, b);

/** The inputs of a `MulAdd` for `a * b + c`, if the engine has one for their rates: its first must be the fastest. */
export function mulAddInputs(a: Value, b: Value, c: Value): Value[] | undefined {
  const rate = highestRate([a, b, c]);
  if (rate === 'scalar' || rate === 'demand') return undefined;
  return rateOf(a) === rate ? [a, b, c] : rateOf(b) === rate ? [b, a, c] : undefined;
}

export function mulAdd(a: Value, b: Value, c: Value): Value {
  if (b === -1 && c !== 0) return sub(c, a);
  const isTrivial = (value: Value): boolean => value === 0 || value === 1 || value === -1;
  const inputs = isTrivial(a) || isTrivial(b) || c === 0 ? undefined : mulAddInputs(a, b, c);
  return inputs ? emit('MulAdd', rateOf(inputs[0]), inputs, PURE) : add(mul(a, b), c);
}

/** The engine wants the fastest terms of `Sum3` and `Sum4` first. Ties go as in sclang, so sums round alike. */
export function sumInputs(terms: readonly Value[]): Value[] {
  return terms
    .toReversed()
    .sort((a, b) => Number(isSlower(rateOf(a), rateOf(b))) - Number(isSlower(rateOf(b), rateOf(a))));
}

/** Adds up to four terms in one UGen. */
export function sumOf(all: readonly Value[]): Value {
  const terms = all.filter((term) => term !== 0);
  const rate = highestRate(terms);
  if (terms.length < 3 || rate === 'demand' || terms.every((term) => typeof term === 'number'))
    return terms.reduce(add, 0);
  return emit(`Sum${terms.length}`, rate, sumInputs(terms), PURE);
}
