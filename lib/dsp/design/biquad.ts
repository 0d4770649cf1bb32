import { describe, invalidArgument, ScsynthError } from '../../errors/index.js';
import { checkSamples, isNumberList } from '../checks.js';

const MAX_SECTIONS = 256;

export type Triple = [number, number, number];

/** H(z) = (b[0] + b[1] / z + b[2] / z²) / (a[0] + a[1] / z + a[2] / z²). In a design, `a[0]` is 1. */
export interface Biquad {
  readonly b: Readonly<Triple>;
  readonly a: Readonly<Triple>;
}

/** One second-order section, or a cascade of them. */
export type Filter = Biquad | readonly Biquad[];

function isTriple(value: unknown): value is Triple {
  return isNumberList(value) && value.length === 3 && Array.from(value).every(Number.isFinite);
}

export function normalize({ b, a }: Biquad): Biquad {
  return { b: [b[0] / a[0], b[1] / a[0], b[2] / a[0]], a: [1, a[1] / a[0], a[2] / a[0]] };
}

/** The checked sections of a filter, each with an `a[0]` of 1. */
export function sectionsOf(filter: Filter): Biquad[] {
  const list: readonly Partial<Biquad>[] = Array.isArray(filter) ? filter : [filter];
  if (list.length > MAX_SECTIONS) {
    throw new ScsynthError('LIMIT_EXCEEDED', `A cascade has ${MAX_SECTIONS} sections at most, not ${list.length}`);
  }
  return Array.from(list, (section) => {
    if (isTriple(section?.b) && isTriple(section.a) && section.a[0] !== 0) return normalize(section as Biquad);
    throw invalidArgument('a filter', '{ b, a } of three finite numbers each, with a[0] not 0', section);
  });
}

/** Both poles lie inside the unit circle exactly when the coefficients lie inside this triangle. */
function hasStablePoles({ a }: Biquad): boolean {
  return a[2] < 1 && Math.abs(a[1]) < 1 + a[2];
}

/** Whether every pole lies inside the unit circle. */
export function isStable(filter: Filter): boolean {
  return sectionsOf(filter).every(hasStablePoles);
}

export function checkStable(sections: Biquad[], remedy = 'Its poles must lie inside the unit circle'): Biquad[] {
  const index = sections.findIndex((section) => !hasStablePoles(section));
  if (index < 0) return sections;
  const what = sections.length > 1 ? `Section ${index} of the cascade` : 'The filter';
  throw new ScsynthError('INVALID_ARGUMENT', `${what} is unstable, with a = ${describe(sections[index].a)}. ${remedy}`);
}

/** Filters samples in double precision, starting from silence. The result is as long as the input. */
export function applyFilter(filter: Filter, samples: ArrayLike<number>): Float32Array {
  const sections = checkStable(sectionsOf(filter));
  const signal = Float64Array.from(checkSamples('samples', samples));
  for (const { b, a } of sections) {
    let [first, second] = [0, 0];
    for (let i = 0; i < signal.length; i++) {
      const input = signal[i];
      const output = b[0] * input + first;
      first = b[1] * input - a[1] * output + second;
      second = b[2] * input - a[2] * output;
      signal[i] = output;
    }
  }
  return new Float32Array(signal);
}
