import { checkInteger, invalidArgument } from '../../errors/index.js';
import { wrapAt } from '../values/arithmetic.js';
import { SCALE_STEPS } from './scale-table.js';
import { checkSteps, lookUp, Tuning, type TuningName } from './tuning.js';

/** The scales that `Scale.at` knows, under sclang's names. */
export type ScaleName = keyof typeof SCALE_STEPS;

/** A degree's distance from the root, in steps. Each tenth off a whole degree is a sharp or a flat: 2.1 is 2 sharp. */
export function degreeToKey(degree: number, steps: readonly number[], stepsPerOctave: number): number {
  const whole = Math.floor(degree + 0.5);
  const accidental = (degree - whole) * 10;
  return stepsPerOctave * (Math.floor(whole / steps.length) + accidental / 12) + wrapAt(steps, whole);
}

function toTuning(tuning: Tuning | TuningName): Tuning {
  return tuning instanceof Tuning ? tuning : Tuning.at(tuning);
}

/** A choice of pitches from a tuning. */
export class Scale {
  /** Indexes into the tuning. */
  readonly degrees: readonly number[];
  readonly tuning: Tuning;
  /** Each degree's distance from the root. */
  readonly semitones: readonly number[];

  constructor(degrees: readonly number[], tuning: Tuning | TuningName = 'et12') {
    this.degrees = checkSteps('the degrees of a scale', degrees);
    this.tuning = toTuning(tuning);
    const pitches = this.tuning.semitones;
    const pitchOf = (degree: number): number => pitches[checkInteger('a scale degree', degree, 0, pitches.length - 1)];
    this.semitones = Object.freeze(degrees.map(pitchOf));
  }

  static get names(): ScaleName[] {
    return Object.keys(SCALE_STEPS) as ScaleName[];
  }

  /** A named scale, in equal temperament or in a tuning with as many pitches. */
  static at(name: ScaleName, tuning?: Tuning | TuningName): Scale {
    let size = 0;
    const degrees = Array.from(lookUp('scale', SCALE_STEPS, name), (step) => (size += Number(step)) - Number(step));
    const chosen = tuning === undefined ? Tuning.et(size) : toTuning(tuning);
    if (chosen.semitones.length !== size)
      throw invalidArgument(`the scale '${name}'`, `a tuning of ${size} pitches`, tuning);
    return new Scale(degrees, chosen);
  }

  /** Every pitch of a tuning. */
  static chromatic(tuning: Tuning | TuningName = 'et12'): Scale {
    const chosen = toTuning(tuning);
    return new Scale([...chosen.semitones.keys()], chosen);
  }

  /** The frequency of a degree, `octave` octaves above a root of `rootFreq` hertz. */
  degreeToFreq(degree: number, rootFreq: number, octave = 0): number {
    const { stepsPerOctave } = this.tuning;
    return rootFreq * 2 ** ((degreeToKey(degree, this.semitones, stepsPerOctave) + octave * stepsPerOctave) / 12);
  }
}
