import { checkNumber, checkOptions, invalidArgument } from '../../errors/index.js';
import { checkAtMostOne, checkSampleRate, checkTuning } from '../checks.js';
import type { Biquad } from './biquad.js';
import { type FilterOptions, svf, type SvfMode } from './svf.js';

const OPTIONS = ['frequency', 'sampleRate', 'q', 'gain'];

/** A filter around a centre frequency. */
export interface BandOptions extends FilterOptions {
  /** In place of `q`: the exact hertz between the -3 dB points or, for a peak, those of half its gain in decibels. */
  readonly bandwidth?: number;
}

/** A band-pass filter given by its two -3 dB points, in hertz. */
export interface BandEdges extends Omit<FilterOptions, 'frequency' | 'q'> {
  readonly low: number;
  readonly high: number;
}

type WithGain<Options> = Options & { readonly gain: number };

function design(mode: SvfMode, options: FilterOptions): Biquad {
  checkOptions(mode, options, OPTIONS);
  return svf({ ...options, mode });
}

function designBand(mode: SvfMode, options: BandOptions): Biquad {
  checkOptions(mode, options, [...OPTIONS, 'bandwidth']);
  checkAtMostOne(mode, options, ['q', 'bandwidth']);
  const { bandwidth, ...rest } = options;
  if (bandwidth === undefined) return design(mode, rest);
  const sampleRate = checkSampleRate(options.sampleRate);
  const halfAngle = (name: string, hertz: number): number =>
    (Math.PI * checkTuning(name, hertz, sampleRate)) / sampleRate;
  const q = Math.sin(2 * halfAngle('frequency', rest.frequency)) / (2 * Math.tan(halfAngle('bandwidth', bandwidth)));
  return design(mode, { ...rest, q });
}

/** A shelf or peak without a gain would silently do nothing. */
function withGain<Options extends FilterOptions>(mode: SvfMode, options: Options): Options {
  checkOptions(mode, options, [...OPTIONS, 'bandwidth']);
  checkNumber(`the gain of ${mode}, in decibels`, options.gain);
  return options;
}

function fromEdges(options: BandEdges): BandOptions {
  checkOptions('A bandpass between low and high', options, ['low', 'high', 'sampleRate', 'gain']);
  const sampleRate = checkSampleRate(options.sampleRate);
  const low = checkTuning('low', options.low, sampleRate);
  const high = checkTuning('high', options.high, sampleRate);
  if (high <= low) throw invalidArgument('high', `a frequency above low (${low})`, high);
  // The centre is the geometric mean of the warped edges. With the arithmetic mean, neither edge is at -3 dB.
  const warp = (hertz: number): number => Math.tan((Math.PI * hertz) / sampleRate);
  const frequency = (Math.atan(Math.sqrt(warp(low) * warp(high))) * sampleRate) / Math.PI;
  return { frequency, bandwidth: high - low, sampleRate, gain: options.gain };
}

/** Falls by 12 dB an octave above `frequency`. */
export function lowpass(options: FilterOptions): Biquad {
  return design('lowpass', options);
}

/** Falls by 12 dB an octave below `frequency`. */
export function highpass(options: FilterOptions): Biquad {
  return design('highpass', options);
}

/** Passes a band, with 0 dB at its centre. */
export function bandpass(options: BandOptions | BandEdges): Biquad {
  checkOptions('bandpass', options, [...OPTIONS, 'bandwidth', 'low', 'high']);
  return designBand('bandpass', 'low' in options || 'high' in options ? fromEdges(options as BandEdges) : options);
}

/** Removes `frequency`. */
export function notch(options: BandOptions): Biquad {
  return designBand('notch', options);
}

/** Changes only the phase, which is inverted at `frequency`. */
export function allpass(options: FilterOptions): Biquad {
  return design('allpass', options);
}

/** Adds `gain` decibels below `frequency`, and half of them at it. */
export function lowShelf(options: WithGain<FilterOptions>): Biquad {
  return design('lowShelf', withGain('lowShelf', options));
}

/** Adds `gain` decibels above `frequency`, and half of them at it. */
export function highShelf(options: WithGain<FilterOptions>): Biquad {
  return design('highShelf', withGain('highShelf', options));
}

/** Adds `gain` decibels at `frequency`. */
export function peak(options: WithGain<BandOptions>): Biquad {
  return designBand('peak', withGain('peak', options));
}
