import { checkInteger, checkOptions, checkPositive } from '../../errors/index.js';
import type { Sound } from '../../server/index.js';
import { checkSampleRate } from '../checks.js';
import { gaussianSource } from '../signals/gaussian.js';
import { exponentialDecay } from '../signals/generators.js';
import { framesOf } from '../signals/length.js';

const MAX_CHANNELS = 64;

/** The room that `noiseReverb` imitates. */
export interface NoiseReverbOptions {
  /** Seconds to decay by 60 dB. */
  readonly t60: number;
  readonly sampleRate: number;
  /** Each has noise of its own. 1 unless given. */
  readonly channels?: number;
  /** Seconds: `t60` unless given. */
  readonly duration?: number;
  /** An integer that makes it repeatable. */
  readonly seed?: number;
}

/** An impulse response of decaying Gaussian noise. Each channel has an energy of 1, so it keeps a signal's level. */
export function noiseReverb(options: NoiseReverbOptions): Sound {
  checkOptions('noiseReverb', options, ['t60', 'sampleRate', 'channels', 'duration', 'seed']);
  const t60 = checkPositive('t60', options.t60);
  const sampleRate = checkSampleRate(options.sampleRate);
  const length = checkInteger('channels', options.channels ?? 1, 1, MAX_CHANNELS);
  const frames = framesOf('noiseReverb', { duration: options.duration ?? t60, sampleRate }, length);
  const draw = gaussianSource(options.seed);
  const envelope = exponentialDecay({ t60, sampleRate, frames });
  const channels = Array.from({ length }, () => {
    const noise = envelope.map((level) => level * draw());
    const scale = noise.reduce((energy, sample) => energy + sample * sample, 0) ** -0.5;
    return noise.map((sample) => sample * scale);
  });
  return { sampleRate, channels };
}
