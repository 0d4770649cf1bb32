import { add, binary, div, mul, PURE, sub, unary } from './arithmetic.js';
import { emit } from './builder.js';
import * as formulas from './formulas.js';
import { highestRate, type Value } from './node.js';
import { atRate, withWholeBlocks } from './rates.js';

/** Applies a UGen at the rate of its fastest input, as an operator is. */
export function processor(name: string, ...inputs: Value[]): Value {
  const rate = highestRate(inputs);
  return emit(name, rate, withWholeBlocks(name, rate, inputs), PURE);
}

type Limit = (x: Value, low: Value, high: Value) => Value;

/** `Clip`, `Fold` and `Wrap` cannot run on demand, so there they are spelled out in operators. */
function limit(name: string, formula: typeof formulas.clip, spelledOut: Limit): Limit {
  return (x, low, high) => {
    if (typeof x === 'number' && typeof low === 'number' && typeof high === 'number') return formula(x, low, high);
    return highestRate([x, low, high]) === 'demand' ? spelledOut(x, low, high) : processor(name, x, low, high);
  };
}

export const clip = limit('Clip', formulas.clip, (x, low, high) => binary('max', low, binary('min', high, x)));

export const wrap = limit('Wrap', formulas.wrap, (x, low, high) =>
  add(binary('mod', sub(x, low), sub(high, low)), low),
);

export const fold = limit('Fold', formulas.fold, (x, low, high) => {
  const half = div(sub(high, low), 2);
  const middle = add(low, half);
  return add(binary('fold2', sub(x, middle), half), middle);
});

export function modDif(x: Value, y: Value, modulus: Value): Value {
  const values = [x, y, modulus];
  if (values.some((value) => typeof value !== 'number') && highestRate(values) !== 'demand') {
    return processor('ModDif', x, y, modulus);
  }
  const half = mul(modulus, 0.5);
  return sub(half, unary('abs', sub(binary('mod', binary('absDif', x, y), modulus), half)));
}

/** `whenTrue` where `condition` is 1, and `whenFalse` where it is 0. */
export function choose(condition: Value, whenFalse: Value, whenTrue: Value): Value {
  if (typeof condition === 'number') return condition > 0 ? whenTrue : whenFalse;
  const rate = highestRate([condition, whenFalse, whenTrue]);
  if (rate === 'demand') return emit('Dswitch1', rate, [condition, whenFalse, whenTrue], PURE);
  return emit('Select', rate, [condition, atRate(rate, whenFalse), atRate(rate, whenTrue)], PURE);
}
