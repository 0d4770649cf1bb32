import { checkChoice, checkNumber, checkOptions, invalidArgument } from '../errors/index.js';
import { lookUp } from './pitch/tuning.js';
import { ampDb, dbAmp } from './pitch/units.js';
import { clip, roundTo, toNumber } from './values/arithmetic.js';

/** How a position from 0 to 1 is bent: `'amp'` is a fader on a factor, `'db'` one on decibels, a number a curvature. */
export type Warp = 'lin' | 'exp' | 'amp' | 'db' | 'sin' | 'cos' | number;

/** What a `ControlSpec` is made of. */
export interface ControlSpecOptions {
  /** The value at position 0; it may be the greater of the two. Default 0. */
  readonly minval?: number;
  /** The value at position 1. Default 1. */
  readonly maxval?: number;
  readonly warp?: Warp;
  /** Values are rounded to multiples of this, unless it is 0. */
  readonly step?: number;
  readonly default?: number;
  readonly units?: string;
}

type Bijection = readonly [forth: (x: number) => number, back: (y: number) => number];

const SAME: Bijection = [(x) => x, (y) => y];
const RISING_FADER: Bijection = [(x) => x * x, Math.sqrt];
const FALLING_FADER: Bijection = [(x) => 1 - (1 - x) ** 2, (y) => 1 - Math.sqrt(1 - y)];
const SINE: Bijection = [(x) => Math.sin((x * Math.PI) / 2), (y) => (Math.asin(y) * 2) / Math.PI];
const COSINE: Bijection = [(x) => (1 - Math.cos(x * Math.PI)) / 2, (y) => Math.acos(1 - 2 * y) / Math.PI];

/** Every warp bends the position, then moves in a straight line in some unit. */
function partsOf(warp: Warp, minval: number, maxval: number): [bend: Bijection, unit: Bijection] {
  if (typeof warp === 'number') {
    if (Math.abs(checkNumber('warp', warp, -700, 700)) < 0.001) return [SAME, SAME];
    const full = Math.expm1(warp);
    return [[(x) => Math.expm1(warp * x) / full, (y) => Math.log1p(y * full) / warp], SAME];
  }
  const fader = maxval >= minval ? RISING_FADER : FALLING_FADER;
  switch (checkChoice('warp', warp, ['lin', 'exp', 'amp', 'db', 'sin', 'cos'])) {
    case 'lin':
      return [SAME, SAME];
    case 'exp':
      if (!(minval * maxval > 0))
        throw invalidArgument("an 'exp' range", 'ends of one sign, neither 0', [minval, maxval]);
      return [SAME, [(value) => Math.log(value / minval), (log) => minval * Math.exp(log)]];
    case 'amp':
      return [fader, SAME];
    case 'db':
      return [fader, [dbAmp, ampDb]];
    case 'sin':
      return [SINE, SAME];
    case 'cos':
      return [COSINE, SAME];
  }
}

const NAMED = {
  unipolar: {},
  bipolar: { minval: -1, default: 0 },
  pan: { minval: -1, default: 0 },
  freq: { minval: 20, maxval: 20000, warp: 'exp', default: 440, units: 'Hz' },
  lofreq: { minval: 0.1, maxval: 100, warp: 'exp', default: 6, units: 'Hz' },
  midfreq: { minval: 25, maxval: 4200, warp: 'exp', default: 440, units: 'Hz' },
  widefreq: { minval: 0.1, maxval: 20000, warp: 'exp', default: 440, units: 'Hz' },
  detune: { minval: -20, maxval: 20, default: 0, units: 'Hz' },
  phase: { maxval: 2 * Math.PI },
  rq: { minval: 0.001, maxval: 2, warp: 'exp', default: 0.707 },
  midi: { maxval: 127, default: 64 },
  midinote: { maxval: 127, default: 60 },
  midivelocity: { minval: 1, maxval: 127, default: 64 },
  amp: { warp: 'amp' },
  db: { minval: -Infinity, maxval: 0, warp: 'db', units: 'dB' },
  boostcut: { minval: -20, maxval: 20, default: 0, units: 'dB' },
  rate: { minval: 0.125, maxval: 8, warp: 'exp', default: 1 },
  delay: { minval: 0.0001, warp: 'exp', default: 0.3, units: 's' },
} as const;

/** The ranges that `ControlSpec.at` knows, under sclang's names. */
export type ControlSpecName = keyof typeof NAMED;

/** Maps the position of a knob or fader, from 0 to 1, to a control's range, and back. */
export class ControlSpec {
  readonly minval: number;
  readonly maxval: number;
  readonly warp: Warp;
  readonly step: number;
  readonly default: number;
  readonly units: string;
  readonly #bend: Bijection;
  readonly #unit: Bijection;

  constructor(options: ControlSpecOptions = {}) {
    checkOptions('ControlSpec', options, ['minval', 'maxval', 'warp', 'step', 'default', 'units']);
    const { minval = 0, maxval = 1, warp = 'lin', step = 0, units = '' } = options;
    const checkValue = (name: string, value: number): number =>
      warp === 'db' && value === -Infinity ? value : checkNumber(name, value);
    this.minval = checkValue('minval', minval);
    this.maxval = checkValue('maxval', maxval);
    this.warp = warp;
    this.step = checkNumber('step', step, 0);
    this.default = checkValue('default', options.default ?? minval);
    if (typeof units !== 'string') throw invalidArgument('units', 'a string', units);
    this.units = units;
    [this.#bend, this.#unit] = partsOf(warp, minval, maxval);
  }

  static get names(): ControlSpecName[] {
    return Object.keys(NAMED) as ControlSpecName[];
  }

  static at(name: ControlSpecName): ControlSpec {
    return new ControlSpec(lookUp<ControlSpecOptions>('control spec', NAMED, name));
  }

  /** The value at a position, which is clipped to 0..1. */
  map(position: number): number {
    const share = this.#bend[0](clip(toNumber('the position', position), 0, 1));
    if (share === 0 || share === 1) return this.constrain(share === 0 ? this.minval : this.maxval);
    const [toUnit, fromUnit] = this.#unit;
    const start = toUnit(this.minval);
    return this.constrain(fromUnit(start + share * (toUnit(this.maxval) - start)));
  }

  /** The position of a value, which is constrained first. */
  unmap(value: number): number {
    const [toUnit] = this.#unit;
    const start = toUnit(this.minval);
    const share = (toUnit(this.constrain(value)) - start) / (toUnit(this.maxval) - start) || 0;
    return clip(this.#bend[1](clip(share, 0, 1)), 0, 1);
  }

  /** The value rounded to the step and kept in the range. */
  constrain(value: number): number {
    const { minval, maxval } = this;
    return clip(roundTo(toNumber('the value', value), this.step), Math.min(minval, maxval), Math.max(minval, maxval));
  }
}
