import { checkInteger, checkOptions, invalidArgument } from '../../errors/index.js';
import { type Biquad, checkStable, type Filter, sectionsOf, type Triple } from './biquad.js';

export const VALUES_PER_SECTION = 5;

const IDENTITY: Biquad = { b: [1, 0, 0], a: [1, 0, 0] };

/** Changes the gain a little, to where single precision can put the notch exactly. */
function roundNotch(end: number, middle: number, z: number): Triple {
  const [x, y] = [Math.fround(end), Math.fround(middle)];
  const sum = 2 * x + z * y;
  const scale = sum / (2 * end + z * middle);
  if (!(Math.abs(scale - 1) < 0.1)) return [x, y, x];
  const scaled = Math.fround(end * scale);
  return [scaled, Math.fround(z * (sum - 2 * scaled)), scaled];
}

/**
 * Rounds a polynomial to the engine's single precision. Its value at z = 1 (or z = -1) is a tiny difference that sets
 * the tuning of a low (or high) filter, so the last coefficient makes up for the rounding of the other two.
 */
function roundPolynomial([first, middle, last]: Readonly<Triple>): Triple {
  const [x, y] = [Math.fround(first), Math.fround(middle)];
  const z = first * middle > 0 ? -1 : 1;
  // Equal ends put the zeros exactly on the unit circle, and opposite ones at 0 Hz and Nyquist. They must stay there.
  if (first === last) return roundNotch(first, middle, z);
  if (first === -last || last === 0) return [x, y, Math.fround(last)];
  return [x, y, Math.fround(last + (first - x) + z * (middle - y))];
}

/**
 * The five inputs of `SOS` for each section: `b[0], b[1], b[2], -a[1], -a[2]`, rounded with care to single precision.
 * With `sections`, a shorter cascade is filled up with sections that do nothing.
 */
export function sosCoefficients(filter: Filter, options: { readonly sections?: number } = {}): number[] {
  checkOptions('sosCoefficients', options, ['sections']);
  const exact = checkStable(sectionsOf(filter));
  const count = checkInteger('sections', options.sections ?? Math.max(1, exact.length), Math.max(1, exact.length), 256);
  const rounded = exact.map(({ b, a }) => ({ b: roundPolynomial(b), a: roundPolynomial(a) }));
  checkStable(rounded, "That comes of the engine's single precision: choose a less extreme frequency or q");
  const values = Array.from({ length: count }, (_, i) => rounded[i] ?? IDENTITY).flatMap(({ b, a }) => [
    ...b,
    0 - a[1],
    0 - a[2],
  ]);
  if (!values.every(Number.isFinite)) throw invalidArgument('a filter', 'coefficients within single precision', filter);
  return values;
}
