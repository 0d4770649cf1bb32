import { checkInteger, checkPositive, invalidArgument, ScsynthError } from '../../errors/index.js';
import { checkAtMostOne, checkSampleRate } from '../checks.js';

/** A gigabyte of samples. */
const MAX_SAMPLES = 2 ** 28;

export const LENGTH_OPTIONS = ['frames', 'duration', 'sampleRate'];

/** How long a signal is: in frames, or in seconds at a sample rate. */
export type SignalLength =
  | { readonly frames: number; readonly duration?: undefined; readonly sampleRate?: number }
  | { readonly frames?: undefined; readonly duration: number; readonly sampleRate: number };

export function framesOf(owner: string, length: SignalLength, channels = 1): number {
  checkAtMostOne(owner, length, ['frames', 'duration']);
  if ((length.frames ?? length.duration) === undefined) throw invalidArgument(owner, 'frames or a duration', length);
  const frames =
    length.duration === undefined
      ? checkInteger('frames', length.frames, 1)
      : Math.max(1, Math.round(checkPositive('duration', length.duration) * checkSampleRate(length.sampleRate)));
  if (frames * channels <= MAX_SAMPLES) return frames;
  throw new ScsynthError('LIMIT_EXCEEDED', `${owner} makes ${MAX_SAMPLES} samples at most, not ${frames * channels}`);
}
