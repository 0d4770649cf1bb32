import { checkBoolean, checkInteger, checkOptions, invalidArgument } from '../errors/index.js';
import { Env } from '../synthdef/index.js';
import { wrapAt } from './values/arithmetic.js';

/** The engine's oscillators take buffers of up to twice as many frames. */
const MAX_SIZE = 65_536;
const MAX_SAMPLES = 2 ** 20;
const ENVELOPE_SIZE = 1024;
/** Zero crossings on each side of the filter that changes a cycle's length. */
const LOBES = 16;

/** Options of `wavetable`. */
export interface WavetableOptions {
  /** Points in the table: a power of two, up to 65,536. By default the first that holds the samples, or 1024. */
  readonly size?: number;
  /** Default true: a cycle, whose end leads back to its start. False makes a curve for `Shaper`, from -1 to 1. */
  readonly wrap?: boolean;
}

function sinc(x: number): number {
  return x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
}

/** By a windowed sinc, which keeps the harmonics that fit and drops those that do not. */
function resampleCycle(samples: readonly number[], size: number): number[] {
  if (size === samples.length) return [...samples];
  const step = samples.length / size;
  const width = Math.max(1, step);
  return Array.from({ length: size }, (_, point) => {
    const centre = point * step;
    let [sum, weights] = [0, 0];
    for (let i = Math.ceil(centre - LOBES * width); i <= centre + LOBES * width; i++) {
      const x = (i - centre) / width;
      const weight = sinc(x) * sinc(x / LOBES);
      sum += weight * wrapAt(samples, i);
      weights += weight;
    }
    return sum / weights;
  });
}

/** In straight lines, so that a curve gains no ripple. */
function resampleCurve(samples: readonly number[], count: number): number[] {
  return Array.from({ length: count }, (_, point) => {
    const position = (point * (samples.length - 1)) / (count - 1);
    const i = Math.min(Math.floor(position), samples.length - 2);
    return samples[i] + (samples[i + 1] - samples[i]) * (position - i);
  });
}

function checkSamples(source: unknown): number[] {
  const isList = Array.isArray(source) || source instanceof Float32Array || source instanceof Float64Array;
  const samples = isList && source.length <= MAX_SAMPLES ? Array.from<number>(source) : [];
  if (samples.length >= 2 && samples.every(Number.isFinite)) return samples;
  throw invalidArgument('wavetable', `an Env, or from 2 to ${MAX_SAMPLES} finite numbers`, source);
}

function checkSize(size: number): number {
  if (Number.isInteger(Math.log2(checkInteger('size', size, 2, MAX_SIZE)))) return size;
  throw invalidArgument('size', 'a power of two', size);
}

/** The `size + 1` levels between which the table draws its lines. */
function pointsOf(source: unknown, size: number | undefined, wrap: boolean): ArrayLike<number> {
  const closed = (cycle: number[]): number[] => [...cycle, cycle[0]];
  if (source instanceof Env) {
    const points = source.discretize(checkSize(size ?? ENVELOPE_SIZE) + 1);
    return wrap ? closed([...points.subarray(0, -1)]) : points;
  }
  const samples = checkSamples(source);
  const lines = Math.max(2, wrap ? samples.length : samples.length - 1);
  const fitting = checkSize(size ?? Math.min(MAX_SIZE, 2 ** Math.ceil(Math.log2(lines))));
  return wrap ? closed(resampleCycle(samples, fitting)) : resampleCurve(samples, fitting + 1);
}

/**
 * One cycle of samples, or an envelope, in the format that `Osc`, `VOsc`, `COsc` and `Shaper` read. It has two numbers
 * for each point: `await server.buffer({ data: wavetable([0, 1, 0, -1]) })`.
 */
export function wavetable(
  source: Env | Float32Array | Float64Array | readonly number[],
  options: WavetableOptions = {},
): Float32Array {
  checkOptions('wavetable', options, ['size', 'wrap']);
  const points = pointsOf(source, options.size, checkBoolean('wrap', options.wrap ?? true));
  const table = new Float32Array(2 * (points.length - 1));
  for (let i = 0; i + 1 < points.length; i++) {
    table[2 * i] = 2 * points[i] - points[i + 1];
    table[2 * i + 1] = points[i + 1] - points[i];
  }
  return table;
}
