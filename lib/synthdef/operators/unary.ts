import { emitUnary, unary } from '../graph/arithmetic.js';
import type { UnaryName } from '../graph/formulas.js';
import { operator, type Operator } from './operator.js';

const exact = (name: UnaryName): Operator<[]> => operator(name, {}, ([x]) => unary(name, x));

/** On a signal it is never folded: even a constant one draws anew for each synth. */
const random = (name: UnaryName): Operator<[]> =>
  operator(name, {}, ([x], { plain }) => (plain ? unary : emitUnary)(name, x));

/** `-x`. */
export const neg = exact('neg');
/** 1 where `x` is 0 or less, else 0. */
export const not = exact('not');
/** The bits of the integer part, inverted. */
export const bitNot = exact('bitNot');
/** The absolute value. */
export const abs = exact('abs');
/** Rounds up to an integer. */
export const ceil = exact('ceil');
/** Rounds down to an integer. */
export const floor = exact('floor');
/** `x - floor(x)`. */
export const frac = exact('frac');
/** -1, 0 or 1, by the sign. */
export const signum = exact('signum');
/** `x * x`. */
export const squared = exact('squared');
/** `x * x * x`. */
export const cubed = exact('cubed');
/** The square root, keeping the sign: `sqrt(-4)` is -2. */
export const sqrt = exact('sqrt');
/** e to the power of `x`. */
export const exp = exact('exp');
/** `1 / x`. */
export const reciprocal = exact('reciprocal');
/** MIDI note number to hertz. */
export const midiCps = exact('midiCps');
/** Hertz to MIDI note number. */
export const cpsMidi = exact('cpsMidi');
/** Semitones to a frequency ratio. */
export const midiRatio = exact('midiRatio');
/** A frequency ratio to semitones. */
export const ratioMidi = exact('ratioMidi');
/** Decibels to amplitude. */
export const dbAmp = exact('dbAmp');
/** Amplitude to decibels. */
export const ampDb = exact('ampDb');
/** Decimal octaves to hertz; 4 is middle C. */
export const octCps = exact('octCps');
/** Hertz to decimal octaves. */
export const cpsOct = exact('cpsOct');
/** The natural logarithm. */
export const log = exact('log');
/** The logarithm to base 2. */
export const log2 = exact('log2');
/** The logarithm to base 10, of the absolute value. */
export const log10 = exact('log10');
/** The sine. */
export const sin = exact('sin');
/** The cosine. */
export const cos = exact('cos');
/** The tangent. */
export const tan = exact('tan');
/** The arc sine. */
export const asin = exact('asin');
/** The arc cosine. */
export const acos = exact('acos');
/** The arc tangent. */
export const atan = exact('atan');
/** The hyperbolic sine. */
export const sinh = exact('sinh');
/** The hyperbolic cosine. */
export const cosh = exact('cosh');
/** The hyperbolic tangent. */
export const tanh = exact('tanh');
/** `x / (1 + abs(x))`. */
export const distort = exact('distort');
/** Linear up to ±0.5, then bending towards ±1. */
export const softClip = exact('softClip');
/** 1 from 0 to 1, else 0. */
export const rectWindow = exact('rectWindow');
/** A Hann window from 0 to 1. */
export const hannWindow = exact('hannWindow');
/** A half sine from 0 to 1. */
export const welchWindow = exact('welchWindow');
/** A triangle from 0 to 1. */
export const triWindow = exact('triWindow');
/** Clips to the range 0 to 1. */
export const ramp = exact('ramp');
/** A smooth step from 0 to 1. */
export const sCurve = exact('sCurve');
/** Uniformly random, from 0 to `x`. */
export const rand = random('rand');
/** Uniformly random, from `-x` to `x`. */
export const rand2 = random('rand2');
/** Random from 0 to `x`, likelier near 0. */
export const linRand = random('linRand');
/** Random from `-x` to `x`, likelier near 0. */
export const bilinRand = random('bilinRand');
/** Random from `-x` to `x`, nearly Gaussian. */
export const sum3Rand = random('sum3Rand');
/** 1 with probability `x`, else 0. */
export const coin = random('coin');
