import { checkChoice, checkInteger, checkOptions, checkPositive, invalidArgument } from '../../errors/index.js';
import { checkAtMostOne, checkFrequency, checkSampleRate, isNumberList } from '../checks.js';
import { type Filter, sectionsOf } from './biquad.js';

const MAX_POINTS = 2 ** 22;
const GRID_OPTIONS = ['points', 'spacing', 'from', 'to'];

/** Where to evaluate a response: at `frequencies`, or else on a grid that includes both its ends. */
export interface ResponseOptions {
  readonly sampleRate: number;
  /** Hertz. */
  readonly frequencies?: ArrayLike<number>;
  /** 512 unless given. */
  readonly points?: number;
  /** `'linear'` unless given. */
  readonly spacing?: 'linear' | 'log';
  /** Hertz: 0, or 20 on a logarithmic grid. */
  readonly from?: number;
  /** Hertz: the Nyquist frequency unless given. */
  readonly to?: number;
}

/** A complex response, with one entry in each array for each frequency. */
export interface FrequencyResponse {
  /** Hertz. */
  readonly frequencies: Float64Array;
  readonly real: Float64Array;
  readonly imag: Float64Array;
  readonly magnitude: Float64Array;
  readonly db: Float64Array;
  /** Radians, from -π to π. */
  readonly phase: Float64Array;
}

function grid({ sampleRate, points = 512, spacing = 'linear', ...range }: ResponseOptions): Float64Array {
  const isLog = checkChoice('spacing', spacing, ['linear', 'log']) === 'log';
  const from = checkFrequency("frequency 'from'", range.from ?? (isLog ? 20 : 0), sampleRate);
  const to = checkFrequency("frequency 'to'", range.to ?? sampleRate / 2, sampleRate);
  if (isLog) checkPositive('from, on a logarithmic grid', from);
  if (to <= from) throw invalidArgument('to', `a frequency above from (${from})`, to);
  const last = checkInteger('points', points, 2, MAX_POINTS) - 1;
  const at = (part: number): number => (isLog ? from * (to / from) ** part : from + (to - from) * part);
  return Float64Array.from({ length: points }, (_, i) => (i === last ? to : at(i / last)));
}

function frequenciesOf(options: ResponseOptions): Float64Array {
  const { frequencies, sampleRate } = options;
  if (frequencies === undefined) return grid(options);
  for (const name of GRID_OPTIONS) checkAtMostOne('frequencyResponse', options, ['frequencies', name]);
  if (!isNumberList(frequencies)) throw invalidArgument('frequencies', 'an array of numbers', frequencies);
  return Float64Array.from(frequencies, (hertz) => checkFrequency('frequency', hertz, sampleRate));
}

/** The complex response of a filter, computed from its coefficients at exactly the frequencies asked for. */
export function frequencyResponse(filter: Filter, options: ResponseOptions): FrequencyResponse {
  const sections = sectionsOf(filter);
  checkOptions('frequencyResponse', options, ['sampleRate', 'frequencies', ...GRID_OPTIONS]);
  const sampleRate = checkSampleRate(options.sampleRate);
  const frequencies = frequenciesOf(options);
  const real = new Float64Array(frequencies.length);
  const imag = new Float64Array(frequencies.length);
  frequencies.forEach((hertz, i) => {
    const angle = (2 * Math.PI * hertz) / sampleRate;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    let [re, im] = [1, 0];
    for (const { b, a } of sections) {
      // Both polynomials are multiplied by z, which cancels.
      const [topRe, topIm] = [(b[0] + b[2]) * cos + b[1], (b[0] - b[2]) * sin];
      const [bottomRe, bottomIm] = [(a[0] + a[2]) * cos + a[1], (a[0] - a[2]) * sin];
      const norm = bottomRe ** 2 + bottomIm ** 2;
      const x = (topRe * bottomRe + topIm * bottomIm) / norm;
      const y = (topIm * bottomRe - topRe * bottomIm) / norm;
      [re, im] = [re * x - im * y, re * y + im * x];
    }
    [real[i], imag[i]] = [re, im];
  });
  const magnitude = real.map((re, i) => Math.hypot(re, imag[i]));
  const db = magnitude.map((value) => 20 * Math.log10(value));
  return { frequencies, real, imag, magnitude, db, phase: real.map((re, i) => Math.atan2(imag[i], re)) };
}
