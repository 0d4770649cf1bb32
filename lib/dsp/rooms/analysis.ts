import { checkNumber, checkOptions, ScsynthError } from '../../errors/index.js';
import { checkSampleRate, checkSamples } from '../checks.js';

/** The stretch of the decay curve that is measured, in decibels: T30. */
const FIT = { from: -5, to: -35 };

/**
 * The frame at which an impulse response starts: the first that comes within `threshold` decibels (20) of its peak.
 * That finds the direct sound even where a reflection is louder. A threshold of 0 finds the peak itself.
 */
export function findOnset(response: ArrayLike<number>, options: { readonly threshold?: number } = {}): number {
  checkOptions('findOnset', options, ['threshold']);
  const threshold = checkNumber('threshold, in decibels below the peak', options.threshold ?? 20, 0, 300);
  const magnitudes = Float64Array.from(checkSamples('the impulse response', response), Math.abs);
  const peak = magnitudes.reduce((most, magnitude) => Math.max(most, magnitude), 0);
  if (peak === 0) throw new ScsynthError('INVALID_ARGUMENT', 'The impulse response is silent, so it has no onset');
  const least = peak * 10 ** (-threshold / 20);
  return magnitudes.findIndex((magnitude) => magnitude >= least);
}

/** The energy still to come at each frame, in decibels below the whole: Schroeder's backward integral. */
function decayCurve(samples: ArrayLike<number>): Float64Array {
  const curve = new Float64Array(samples.length);
  let energy = 0;
  for (let i = samples.length - 1; i >= 0; i--) curve[i] = energy += samples[i] ** 2;
  return curve.map((left) => 10 * Math.log10(left / energy));
}

/** The slope of the least-squares line through evenly spaced values. */
function slopeOf(values: Float64Array): number {
  const { length } = values;
  const moment = values.reduce((sum, value, i) => sum + value * (i - (length - 1) / 2), 0);
  return (12 * moment) / (length * (length ** 2 - 1));
}

/** The seconds in which an impulse response decays by 60 dB, from the slope between -5 and -35 dB. */
export function measureT60(response: ArrayLike<number>, options: { readonly sampleRate: number }): number {
  checkOptions('measureT60', options, ['sampleRate']);
  const sampleRate = checkSampleRate(options.sampleRate);
  const curve = decayCurve(checkSamples('the impulse response', response));
  const start = curve.findIndex((db) => db <= FIT.from);
  const end = curve.findIndex((db) => db <= FIT.to);
  const slope = end - start >= 2 ? slopeOf(curve.subarray(start, end)) : 0;
  // The integral plunges at the end of any signal. Only a decay that would get that far by itself is real.
  if (!(slope < 0 && slope * (curve.length - start) < FIT.to)) {
    throw new ScsynthError(
      'INVALID_ARGUMENT',
      'The impulse response has no decay of 40 dB to measure: record more of it',
    );
  }
  return -60 / (slope * sampleRate);
}
