import { checkChoice, checkInteger, checkNumber, checkOptions, checkPositive } from '../../errors/index.js';
import { checkFrequency, checkSampleRate } from '../checks.js';
import { gaussianSource } from './gaussian.js';
import { framesOf, LENGTH_OPTIONS, type SignalLength } from './length.js';

/** What every test signal takes. `amplitude` is 1 unless given. */
export type TestSignalOptions = SignalLength & { readonly amplitude?: number };

type Timed<Own> = TestSignalOptions & { readonly sampleRate: number } & Own;

function generate(
  owner: string,
  options: TestSignalOptions,
  names: readonly string[],
  prepare: (frames: number) => (frame: number) => number,
): Float32Array {
  checkOptions(owner, options, [...LENGTH_OPTIONS, 'amplitude', ...names]);
  const amplitude = checkNumber('amplitude', options.amplitude ?? 1);
  const frames = framesOf(owner, options);
  const sampleAt = prepare(frames);
  const samples = new Float32Array(frames);
  for (let frame = 0; frame < frames; frame++) samples[frame] = amplitude * sampleAt(frame);
  return samples;
}

/** Silence but for one sample, at `startFrame` (0). */
export function impulse(options: TestSignalOptions & { readonly startFrame?: number }): Float32Array {
  return generate('impulse', options, ['startFrame'], (frames) => {
    const start = checkInteger('startFrame', options.startFrame ?? 0, 0, frames - 1);
    return (frame) => (frame === start ? 1 : 0);
  });
}

/** A sine wave of `frequency` hertz that starts at `phase` radians (0). */
export function sine(options: Timed<{ readonly frequency: number; readonly phase?: number }>): Float32Array {
  return generate('sine', options, ['frequency', 'phase'], () => {
    const sampleRate = checkSampleRate(options.sampleRate);
    const step = (2 * Math.PI * checkFrequency('frequency', options.frequency, sampleRate)) / sampleRate;
    const phase = checkNumber('phase', options.phase ?? 0);
    return (frame) => Math.sin(phase + step * frame);
  });
}

/** A sine wave that glides `from` 20 Hz `to` 20 kHz (or Nyquist, if lower), on a `'linear'` curve unless told otherwise. */
export function sweep(
  options: Timed<{ readonly from?: number; readonly to?: number; readonly curve?: 'linear' | 'exponential' }>,
): Float32Array {
  return generate('sweep', options, ['from', 'to', 'curve'], (frames) => {
    const sampleRate = checkSampleRate(options.sampleRate);
    const from = checkFrequency("frequency 'from'", options.from ?? 20, sampleRate);
    const to = checkFrequency("frequency 'to'", options.to ?? Math.min(20000, sampleRate / 2), sampleRate);
    const perHertz = (2 * Math.PI) / sampleRate;
    if (checkChoice('curve', options.curve ?? 'linear', ['linear', 'exponential']) === 'linear' || from === to) {
      return (frame) => Math.sin(perHertz * frame * (from + ((to - from) * frame) / (2 * frames)));
    }
    const [start, end] = [from, to].map((hertz) => checkPositive('each end of an exponential sweep', hertz));
    const growth = Math.log(end / start) / frames;
    return (frame) => Math.sin((perHertz * from * Math.expm1(growth * frame)) / growth);
  });
}

/** White noise whose standard deviation is `amplitude`. An integer `seed` makes it repeatable. */
export function gaussianNoise(options: TestSignalOptions & { readonly seed?: number }): Float32Array {
  return generate('gaussianNoise', options, ['seed'], () => gaussianSource(options.seed));
}

/** A curve that starts at `amplitude` and falls by 60 dB every `t60` seconds. */
export function exponentialDecay(options: Timed<{ readonly t60: number }>): Float32Array {
  return generate('exponentialDecay', options, ['t60'], () => {
    const frames = checkPositive('t60', options.t60) * checkSampleRate(options.sampleRate);
    return (frame) => 0.001 ** (frame / frames);
  });
}
