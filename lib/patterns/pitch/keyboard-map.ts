import { checkInteger, checkNumber, checkOptions, checkPositive, invalidArgument } from '../../errors/index.js';
import { wrapAt } from '../values/arithmetic.js';
import { Tuning } from './tuning.js';
import { midiCps } from './units.js';

const MIDDLE_C = 60;

/** Options of a `KeyboardMap`: the fields of a Scala `.kbm` file. */
export interface KeyboardMapOptions {
  /** The pitch of the tuning on each key from `middleNote` up, or `null` for none. It repeats. By default, all in turn. */
  readonly degrees?: readonly (number | null)[];
  /** The pitch of the tuning by which each repeat of `degrees` is higher. By default, its octave. */
  readonly octaveDegree?: number;
  /** Default 60. */
  readonly middleNote?: number;
  /** The key that has `referenceFreq`. Default `middleNote`. */
  readonly referenceNote?: number;
  /** In hertz. By default, what `referenceNote` has in equal temperament. */
  readonly referenceFreq?: number;
  /** Keys outside these two are silent. Default 0 and 127. */
  readonly firstNote?: number;
  readonly lastNote?: number;
}

function semitonesOf(tuning: Tuning, degree: number): number {
  return Math.floor(degree / tuning.semitones.length) * tuning.stepsPerOctave + wrapAt(tuning.semitones, degree);
}

/** Lays the pitches of a tuning out on MIDI notes. */
export class KeyboardMap {
  readonly #degrees: readonly (number | null)[];
  readonly #octaveDegree: number | undefined;
  readonly #middleNote: number;
  readonly #referenceNote: number;
  readonly #referenceFreq: number;
  readonly #firstNote: number;
  readonly #lastNote: number;

  constructor(options: KeyboardMapOptions = {}) {
    const names = ['degrees', 'octaveDegree', 'middleNote', 'referenceNote', 'referenceFreq', 'firstNote', 'lastNote'];
    checkOptions('KeyboardMap', options, names);
    const { degrees = [], octaveDegree, middleNote = MIDDLE_C, referenceNote = middleNote } = options;
    if (!Array.isArray(degrees) || !degrees.every((degree) => degree === null || Number.isInteger(degree))) {
      throw invalidArgument('degrees', 'an array of whole numbers and nulls', degrees);
    }
    this.#degrees = [...degrees];
    this.#octaveDegree = octaveDegree === undefined ? undefined : checkInteger('octaveDegree', octaveDegree, 1);
    this.#middleNote = checkInteger('middleNote', middleNote, -256, 256);
    this.#referenceNote = checkInteger('referenceNote', referenceNote, -256, 256);
    this.#referenceFreq = checkPositive('referenceFreq', options.referenceFreq ?? midiCps(referenceNote));
    this.#firstNote = checkNumber('firstNote', options.firstNote ?? 0);
    this.#lastNote = checkNumber('lastNote', options.lastNote ?? 127);
    if (degrees.length > 0 && wrapAt(degrees, referenceNote - middleNote) === null) {
      throw invalidArgument('referenceNote', 'a key that has a pitch', referenceNote);
    }
  }

  /** In hertz, or `undefined` for a key without a pitch. A fraction of a note is that much of a semitone. */
  noteToFreq(note: number, tuning: Tuning): number | undefined {
    if (!(tuning instanceof Tuning)) throw invalidArgument('the tuning of noteToFreq', 'a Tuning', tuning);
    const key = Math.round(checkNumber('note', note));
    const semitones = key < this.#firstNote || key > this.#lastNote ? undefined : this.#semitonesAt(key, tuning);
    if (semitones === undefined) return undefined;
    const aboveReference = semitones - (this.#semitonesAt(this.#referenceNote, tuning) as number);
    return this.#referenceFreq * 2 ** ((aboveReference + note - key) / 12);
  }

  #semitonesAt(key: number, tuning: Tuning): number | undefined {
    const steps = key - this.#middleNote;
    if (this.#degrees.length === 0) return semitonesOf(tuning, steps);
    const degree = wrapAt(this.#degrees, steps);
    if (degree === null) return undefined;
    const octave = semitonesOf(tuning, this.#octaveDegree ?? tuning.semitones.length);
    return Math.floor(steps / this.#degrees.length) * octave + semitonesOf(tuning, degree);
  }
}
