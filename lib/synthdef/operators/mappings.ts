import { add, binary, div, mul, mulAdd as fusedMulAdd, sub, unary } from '../graph/arithmetic.js';
import * as limits from '../graph/limits.js';
import { highestRate, rateOf, Wire, type Value } from '../graph/node.js';
import { atRate } from '../graph/rates.js';
import type { Input } from '../signal.js';
import { operator, type Clipping, type Operator } from './operator.js';

type Bounds = [low?: Input, high?: Input];
type Ranges = [inLow: Input, inHigh: Input, outLow: Input, outHigh: Input];
type Mapping = (values: Value[], call: { clip: Clipping }) => Value;

const RANGES = { inLow: undefined, inHigh: undefined, outLow: undefined, outHigh: undefined };
/** Below this a curve is taken as a line, since its formula would divide by nearly 0. */
const MIN_CURVE = 0.125;

function prune(x: Value, low: Value, high: Value, clip: Clipping): Value {
  if (clip === 'minmax') return limits.clip(x, low, high);
  return clip === 'min' ? binary('max', x, low) : clip === 'max' ? binary('min', x, high) : x;
}

const linToLin: Mapping = ([x, inLow, inHigh, outLow, outHigh], { clip }) => {
  const held = prune(x, inLow, inHigh, clip);
  // Dividing last keeps the ends of the range exact.
  if (typeof held === 'number')
    return add(div(mul(sub(held, inLow), sub(outHigh, outLow)), sub(inHigh, inLow)), outLow);
  const scale = div(sub(outHigh, outLow), sub(inHigh, inLow));
  const offset = sub(outLow, mul(scale, inLow));
  return rateOf(held) === 'audio' ? fusedMulAdd(held, scale, offset) : add(mul(held, scale), offset);
};

const linToExp: Mapping = ([x, inLow, inHigh, outLow, outHigh], { clip }) => {
  const held = prune(x, inLow, inHigh, clip);
  if (typeof held !== 'number' && highestRate([held, inLow, inHigh, outLow, outHigh]) !== 'demand') {
    return limits.processor('LinExp', held, inLow, inHigh, outLow, outHigh);
  }
  return mul(binary('pow', div(outHigh, outLow), div(sub(held, inLow), sub(inHigh, inLow))), outLow);
};

/** Where `x` lies in an exponential range, from 0 to 1. */
function expPosition(x: Value, low: Value, high: Value, clip: Clipping): Value {
  return div(unary('log', div(prune(x, low, high, clip), low)), unary('log', div(high, low)));
}

function curved(bend: Mapping): Mapping {
  return (values, call) => {
    const curve = values[5];
    if (typeof curve === 'number') return (Math.abs(curve) < MIN_CURVE ? linToLin : bend)(values, call);
    // An audio-rate operator glides between control values, which makes NaN of the infinity that a curve of 0 gives.
    const moving = rateOf(curve) === 'control' ? atRate(highestRate(values), curve) : curve;
    const bent = bend(values.with(5, moving), call);
    return limits.choose(binary('ge', unary('abs', moving), MIN_CURVE), linToLin(values, call), bent);
  };
}

const linToCurve = curved(([x, inLow, inHigh, outLow, outHigh, curve], { clip }) => {
  const growth = unary('exp', curve);
  const span = div(sub(outHigh, outLow), sub(1, growth));
  const limit = add(outLow, span);
  const position = div(sub(prune(x, inLow, inHigh, clip), inLow), sub(inHigh, inLow));
  return sub(limit, mul(span, binary('pow', growth, position)));
});

const curveToLin = curved(([x, inLow, inHigh, outLow, outHigh, curve], { clip }) => {
  const growth = unary('exp', curve);
  const span = div(sub(inHigh, inLow), sub(1, growth));
  const exponent = unary('log', div(sub(add(inLow, span), prune(x, inLow, inHigh, clip)), span));
  return add(div(mul(exponent, sub(outHigh, outLow)), curve), outLow);
});

const lowestOf = (x: Value): number => (x instanceof Wire && x.node.traits.unipolar ? 0 : -1);

function toRange(x: Value, low: Value, high: Value): Value {
  if (x instanceof Wire && x.node.name === 'LFGauss') {
    // A bell curve never falls to 0: its least value depends on its width.
    const least = unary('exp', div(1, mul(-2, unary('squared', x.node.inputs[1]))));
    return linToLin([x, least, 1, low, high], { clip: 'minmax' });
  }
  if (lowestOf(x) === 0) return fusedMulAdd(x, sub(high, low), low);
  const half = mul(sub(high, low), 0.5);
  return fusedMulAdd(x, half, add(half, low));
}

const mapping = (name: string, map: Mapping): Operator<[...Ranges, clip?: Clipping]> =>
  operator(name, { ...RANGES, clip: 'minmax' }, map);

const curveMapping = (name: string, map: Mapping): Operator<[...Partial<Ranges>, curve?: Input, clip?: Clipping]> =>
  operator(name, { inLow: 0, inHigh: 1, outLow: 0, outHigh: 1, curve: -4, clip: 'minmax' }, map);

const bounded = (name: 'clip' | 'fold' | 'wrap'): Operator<Bounds> =>
  operator(name, { low: 0, high: 1 }, ([x, low, high]) => limits[name](x, low, high));

/** Holds `x` between `low` (0) and `high` (1). */
export const clip = bounded('clip');
/** Reflects `x` back between `low` (0) and `high` (1). */
export const fold = bounded('fold');
/** Wraps `x` around between `low` (0) and `high` (1). */
export const wrap = bounded('wrap');

/** `x * mul + add`. */
export const mulAdd: Operator<[mul?: Input, add?: Input]> = operator(
  'mulAdd',
  { mul: 1, add: 0 },
  ([x, scale, offset]) => fusedMulAdd(x, scale, offset),
);

/** The distance from `x` to `y` (0) on a circle of length `mod` (1). */
export const modDif: Operator<[y?: Input, mod?: Input]> = operator('modDif', { y: 0, mod: 1 }, ([x, y, modulus]) =>
  limits.modDif(x, y, modulus),
);

/** Maps a linear range to a linear one. */
export const linLin = mapping('linLin', linToLin);
/** Maps a linear range to an exponential one. */
export const linExp = mapping('linExp', linToExp);
/** Maps an exponential range to a linear one. */
export const expLin = mapping('expLin', ([x, inLow, inHigh, outLow, outHigh], { clip }) =>
  add(mul(expPosition(x, inLow, inHigh, clip), sub(outHigh, outLow)), outLow),
);
/** Maps an exponential range to an exponential one. */
export const expExp = mapping('expExp', ([x, inLow, inHigh, outLow, outHigh], { clip }) =>
  mul(binary('pow', div(outHigh, outLow), expPosition(x, inLow, inHigh, clip)), outLow),
);
/** Maps a linear range to one bent by `curve` (-4), as an envelope segment is. */
export const linCurve = curveMapping('linCurve', linToCurve);
/** The inverse of `linCurve`. */
export const curveLin = curveMapping('curveLin', curveToLin);

/** Scales a UGen's natural range, -1 to 1 or 0 to 1, to `low` (0) and `high` (1). */
export const range: Operator<Bounds> = operator('range', { low: 0, high: 1 }, ([x, low, high]) =>
  toRange(x, low, high),
);

/** Like `range`, but exponential, from `low` (0.01) to `high` (1). */
export const expRange: Operator<Bounds> = operator('expRange', { low: 0.01, high: 1 }, ([x, low, high], call) =>
  linToExp([x, lowestOf(x), 1, low, high], call),
);

/** Like `range`, but bent by `curve` (-4). */
export const curveRange: Operator<[...Bounds, curve?: Input]> = operator(
  'curveRange',
  { low: 0, high: 1, curve: -4 },
  ([x, ...rest], call) => linToCurve([x, lowestOf(x), 1, ...rest], call),
);

/** `range(0, peak)`. */
export const unipolar: Operator<[peak?: Input]> = operator('unipolar', { peak: 1 }, ([x, peak]) => toRange(x, 0, peak));

/** `range(-peak, peak)`. */
export const bipolar: Operator<[peak?: Input]> = operator('bipolar', { peak: 1 }, ([x, peak]) =>
  toRange(x, unary('neg', peak), peak),
);

/** Degrees to radians. */
export const degRad: Operator<[]> = operator('degRad', {}, ([x]) => mul(x, Math.PI / 180));
/** Radians to degrees. */
export const radDeg: Operator<[]> = operator('radDeg', {}, ([x]) => mul(x, 180 / Math.PI));
