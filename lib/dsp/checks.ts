import { checkNumber, checkPositive, invalidArgument, ScsynthError } from '../errors/index.js';

export function checkSampleRate(sampleRate: unknown): number {
  if (sampleRate === undefined) throw invalidArgument('sampleRate', 'a rate such as server.info.sampleRate', undefined);
  return checkPositive('sampleRate', sampleRate);
}

function pastNyquist(name: string, hertz: number, sampleRate: number): ScsynthError {
  const limit = `${sampleRate / 2} Hz, the Nyquist frequency at a sample rate of ${sampleRate}`;
  return new ScsynthError('OUT_OF_RANGE', `The ${name} of ${hertz} Hz must be below ${limit}`);
}

/** A frequency that a filter can be tuned to: neither 0 nor the Nyquist frequency, where its poles reach the circle. */
export function checkTuning(name: string, value: unknown, sampleRate: number): number {
  const hertz = checkPositive(name, value);
  if (hertz >= sampleRate / 2) throw pastNyquist(name, hertz, sampleRate);
  return hertz;
}

/** From 0 up to and including the Nyquist frequency. */
export function checkFrequency(name: string, value: unknown, sampleRate: number): number {
  const hertz = checkNumber(name, value, 0);
  if (hertz > sampleRate / 2) throw pastNyquist(name, hertz, sampleRate);
  return hertz;
}

export function isNumberList(value: unknown): value is ArrayLike<number> {
  if (value instanceof Float32Array || value instanceof Float64Array) return true;
  return Array.isArray(value) && value.findIndex((item) => typeof item !== 'number') < 0;
}

export function checkSamples(name: string, samples: unknown): ArrayLike<number> {
  if (!isNumberList(samples))
    throw invalidArgument(name, 'one channel: a Float32Array or an array of numbers', samples);
  for (let i = 0; i < samples.length; i++) {
    if (!Number.isFinite(samples[i])) throw invalidArgument(`frame ${i} of ${name}`, 'a finite number', samples[i]);
  }
  return samples;
}

/** Refuses options that say the same thing in two ways. */
export function checkAtMostOne(owner: string, options: object, names: readonly string[]): void {
  const given = names.filter((name) => (options as Record<string, unknown>)[name] !== undefined);
  if (given.length > 1) throw new ScsynthError('INVALID_ARGUMENT', `${owner} takes ${given.join(' or ')}, not both`);
}
