import { binary, emitBinary } from '../graph/arithmetic.js';
import type { BinaryName } from '../graph/formulas.js';
import type { Input } from '../signal.js';
import { operator, type Operator } from './operator.js';

const exact = (name: BinaryName): Operator<[y: Input]> =>
  operator(name, { y: undefined }, ([x, y]) => binary(name, x, y));

const rounding = (name: BinaryName): Operator<[step?: Input]> =>
  operator(name, { step: 1 }, ([x, step]) => binary(name, x, step));

const random = (name: BinaryName): Operator<[y: Input]> =>
  operator(name, { y: undefined }, ([x, y], { plain }) => (plain ? binary : emitBinary)(name, x, y));

/** `x + y`. */
export const add = exact('add');
/** `x - y`. */
export const sub = exact('sub');
/** `x * y`. */
export const mul = exact('mul');
/** `x / y`. */
export const div = exact('div');
/** `floor(x / y)`. */
export const intDiv = exact('intDiv');
/** The remainder, with the sign of `y`. */
export const mod = exact('mod');
/** `x` to the power of `y`, keeping the sign of `x`. */
export const pow = exact('pow');
/** 1 where `x` equals `y`, else 0. */
export const eq = exact('eq');
/** 1 where `x` differs from `y`, else 0. */
export const ne = exact('ne');
/** 1 where `x < y`, else 0. */
export const lt = exact('lt');
/** 1 where `x > y`, else 0. */
export const gt = exact('gt');
/** 1 where `x <= y`, else 0. */
export const le = exact('le');
/** 1 where `x >= y`, else 0. */
export const ge = exact('ge');
/** The lesser of the two. */
export const min = exact('min');
/** The greater of the two. */
export const max = exact('max');
/** `x & y`. */
export const bitAnd = exact('bitAnd');
/** `x | y`. */
export const bitOr = exact('bitOr');
/** `x ^ y`. */
export const bitXor = exact('bitXor');
/** `x << y`. */
export const leftShift = exact('leftShift');
/** `x >> y`. */
export const rightShift = exact('rightShift');
/** The least common multiple. */
export const lcm = exact('lcm');
/** The greatest common divisor. */
export const gcd = exact('gcd');
/** Rounds to the nearest multiple of `step` (1). */
export const roundTo = rounding('roundTo');
/** Rounds up to a multiple of `step` (1). */
export const roundUpTo = rounding('roundUpTo');
/** Rounds down to a multiple of `step` (1). */
export const trunc = rounding('trunc');
/** The arc tangent of `x / y`, in all four quadrants. */
export const atan2 = exact('atan2');
/** `sqrt(x * x + y * y)`. */
export const hypot = exact('hypot');
/** A rough and cheap `hypot`. */
export const hypotApx = exact('hypotApx');
/** `x * y + x`. */
export const ring1 = exact('ring1');
/** `x * y + x + y`. */
export const ring2 = exact('ring2');
/** `x * x * y`. */
export const ring3 = exact('ring3');
/** `x * x * y - x * y * y`. */
export const ring4 = exact('ring4');
/** `x * x - y * y`. */
export const difSqr = exact('difSqr');
/** `x * x + y * y`. */
export const sumSqr = exact('sumSqr');
/** The square of `x + y`. */
export const sqrSum = exact('sqrSum');
/** The square of `x - y`. */
export const sqrDif = exact('sqrDif');
/** `abs(x - y)`. */
export const absDif = exact('absDif');
/** 0 where `x < y`, else `x`. */
export const thresh = exact('thresh');
/** `x * max(y, 0)`. */
export const amClip = exact('amClip');
/** `x * y` where `x` is negative, else `x`. */
export const scaleNeg = exact('scaleNeg');
/** Clips to the range `-y` to `y`. */
export const clip2 = exact('clip2');
/** Folds into the range `-y` to `y`. */
export const fold2 = exact('fold2');
/** Wraps into the range `-y` to `y`. */
export const wrap2 = exact('wrap2');
/** What `clip2` cuts off. */
export const excess = exact('excess');
/** `x`, computed only after `y`. */
export const firstArg = exact('firstArg');
/** Uniformly random, from `x` to `y`. */
export const rangeRand = random('rangeRand');
/** Exponentially random, from `x` to `y`. */
export const expRand = random('expRand');
