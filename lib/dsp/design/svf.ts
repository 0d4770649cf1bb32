import { checkChoice, checkNumber, checkOptions, checkPositive, invalidArgument } from '../../errors/index.js';
import { checkAtMostOne, checkSampleRate, checkTuning } from '../checks.js';
import { dbAmp } from '../units.js';
import { type Biquad, checkStable, normalize, type Triple } from './biquad.js';

const MAX_DB = 200;

/** What a state-variable filter puts out. */
export type SvfMode = 'lowpass' | 'highpass' | 'bandpass' | 'notch' | 'allpass' | 'lowShelf' | 'highShelf' | 'peak';

/** What every design takes. */
export interface FilterOptions {
  /** Hertz: the corner, the centre, or the middle of a shelf's slope. */
  readonly frequency: number;
  readonly sampleRate: number;
  /** The quality factor. The default of √½ is the flattest without overshoot. */
  readonly q?: number;
  /** Decibels: the height of a shelf or peak, and otherwise the gain of the whole filter. */
  readonly gain?: number;
}

/** Either a `mode`, or a `mix` of the three outputs. */
export type SvfOptions = FilterOptions & {
  /** In place of `q`: 1 / (2 q). Near 0 the filter rings, and at 1 it is critically damped. */
  readonly damping?: number;
} & (
    | { readonly mode: SvfMode; readonly mix?: undefined }
    | {
        readonly mode?: undefined;
        /** Factors, each 0 unless given. The band-pass output has a gain of `q` at the centre. */
        readonly mix: { readonly lowpass?: number; readonly bandpass?: number; readonly highpass?: number };
      }
  );

/** The analogue filter (low + band s + high s²) / (1 + width s + s²), with its corner moved by `shift`. */
interface Prototype {
  readonly mix: Triple;
  readonly width: number;
  readonly shift?: number;
}

const MODES: Record<SvfMode, (width: number, gain: number) => Prototype> = {
  lowpass: (width, gain) => ({ mix: [gain, 0, 0], width }),
  highpass: (width, gain) => ({ mix: [0, 0, gain], width }),
  bandpass: (width, gain) => ({ mix: [0, gain * width, 0], width }),
  notch: (width, gain) => ({ mix: [gain, 0, gain], width }),
  allpass: (width, gain) => ({ mix: [gain, -gain * width, gain], width }),
  // Poles and zeros move apart evenly, so that a cut undoes the boost of the same size.
  lowShelf: (width, gain) => ({ mix: [gain, width * Math.sqrt(gain), 1], width, shift: gain ** -0.25 }),
  highShelf: (width, gain) => ({ mix: [1, width * Math.sqrt(gain), gain], width, shift: gain ** 0.25 }),
  peak: (width, gain) => ({ mix: [1, width * Math.sqrt(gain), 1], width: width / Math.sqrt(gain) }),
};

function mixOf(mix: Readonly<Record<string, number | undefined>>, gain: number): Triple {
  const outputs = ['lowpass', 'bandpass', 'highpass'];
  checkOptions('mix', mix, outputs);
  return outputs.map((name) => gain * checkNumber(`mix.${name}`, mix[name] ?? 0)) as Triple;
}

/** The bilinear transform, where `tangent` is tan(ω / 2) at the corner. */
function digitize({ mix, width, shift = 1 }: Prototype, tangent: number): Biquad {
  const f = tangent * shift;
  const expand = ([low, band, high]: Triple): Triple => [
    low * f * f + band * f + high,
    2 * (low * f * f - high),
    low * f * f - band * f + high,
  ];
  return normalize({ b: expand(mix), a: expand([1, width, 1]) });
}

/** The coefficients of a state-variable filter. */
export function svf(options: SvfOptions): Biquad {
  checkOptions('svf', options, ['mode', 'mix', 'frequency', 'sampleRate', 'q', 'damping', 'gain']);
  checkAtMostOne('svf', options, ['mode', 'mix']);
  checkAtMostOne('svf', options, ['q', 'damping']);
  const { mode, mix, q = Math.SQRT1_2, damping, gain: db = 0 } = options;
  const sampleRate = checkSampleRate(options.sampleRate);
  const frequency = checkTuning('frequency', options.frequency, sampleRate);
  const width = damping === undefined ? 1 / checkPositive('q', q) : 2 * checkPositive('damping', damping);
  const gain = dbAmp(checkNumber('gain, in decibels', db, -MAX_DB, MAX_DB));
  const prototype =
    mix === undefined
      ? MODES[checkChoice('mode', mode, Object.keys(MODES) as SvfMode[])](width, gain)
      : { mix: mixOf(mix, gain), width };
  const design = digitize(prototype, Math.tan((Math.PI * frequency) / sampleRate));
  if (!design.b.every(Number.isFinite)) throw invalidArgument('a design', 'less extreme values', options);
  return checkStable([design], 'Choose a less extreme frequency or q')[0];
}
