import { checkInteger, checkNumber, describe, invalidArgument, ScsynthError, suggest } from '../../errors/index.js';

export function checkSteps(name: string, steps: readonly number[]): readonly number[] {
  if (Array.isArray(steps) && steps.length > 0 && steps.every(Number.isFinite)) return Object.freeze([...steps]);
  throw invalidArgument(name, 'a non-empty array of finite numbers', steps);
}

export function lookUp<T>(kind: string, table: Readonly<Record<string, T>>, name: string): T {
  if (typeof name === 'string' && Object.hasOwn(table, name)) return table[name];
  const hint = suggest(String(name), Object.keys(table));
  throw new ScsynthError('INVALID_ARGUMENT', `There is no ${kind} named ${describe(name)}. ${hint}`);
}

function ratios(fractions: string): () => Tuning {
  const quotient = ([over, under = 1]: number[]): number => over / under;
  return () => Tuning.fromRatios(fractions.split(' ').map((fraction) => quotient(fraction.split('/').map(Number))));
}

function cents(...values: number[]): () => Tuning {
  return () => new Tuning(values.map((value) => value / 100));
}

function equal(steps: number, octaveRatio = 2): () => Tuning {
  return () => Tuning.et(steps, octaveRatio);
}

const TUNINGS = {
  et12: equal(12),
  et19: equal(19),
  et22: equal(22),
  et24: equal(24),
  et31: equal(31),
  et41: equal(41),
  et53: equal(53),
  bp: equal(13, 3),
  wcAlpha: equal(15, 2 ** ((15 * 78) / 1200)),
  wcBeta: equal(19, 2 ** ((19 * 63.8) / 1200)),
  wcGamma: equal(34, 2 ** ((34 * 35.1) / 1200)),
  pythagorean: ratios('1 256/243 9/8 32/27 81/64 4/3 729/512 3/2 128/81 27/16 16/9 243/128'),
  just: ratios('1 16/15 9/8 6/5 5/4 4/3 45/32 3/2 8/5 5/3 9/5 15/8'),
  sept1: ratios('1 16/15 9/8 6/5 5/4 4/3 7/5 3/2 8/5 5/3 9/5 15/8'),
  sept2: ratios('1 16/15 9/8 6/5 5/4 4/3 7/5 3/2 8/5 5/3 7/4 15/8'),
  wcHarm: ratios('1 17/16 9/8 19/16 5/4 21/16 11/8 3/2 13/8 27/16 7/4 15/8'),
  sruti: ratios(
    '1 256/243 16/15 10/9 9/8 32/27 6/5 5/4 81/64 4/3 27/20 45/32 729/512 3/2 128/81 8/5 5/3 27/16 16/9 9/5 15/8 243/128',
  ),
  partch: ratios(
    '1 81/80 33/32 21/20 16/15 12/11 11/10 10/9 9/8 8/7 7/6 32/27 6/5 11/9 5/4 14/11 9/7 21/16 4/3 27/20 11/8 7/5 ' +
      '10/7 16/11 40/27 3/2 32/21 14/9 11/7 8/5 18/11 5/3 27/16 12/7 7/4 16/9 9/5 20/11 11/6 15/8 40/21 64/33 160/81',
  ),
  mean4: cents(0, 75.5, 193, 310.5, 386, 503.5, 579, 696.5, 772, 889.5, 1007, 1082),
  mean5: cents(0, 80.4, 194.4, 308.4, 388.8, 502.8, 583.2, 697.2, 777.6, 891.6, 1005.6, 1086),
  mean6: cents(0, 86, 196, 306, 392, 502, 588, 698, 784, 894, 1004, 1090),
  werckmeister: cents(0, 92, 193, 294, 391.5, 498, 590, 696.5, 793, 889.5, 996, 1093.5),
  vallotti: cents(0, 94.135, 196.09, 298.045, 392.18, 501.955, 592.18, 698.045, 796.09, 894.135, 1000, 1090.225),
  young: cents(0, 90, 196, 294, 392, 498, 588, 698, 792, 894, 996, 1090),
};

/** The tunings that `Tuning.at` knows, under sclang's names. */
export type TuningName = keyof typeof TUNINGS;

/** The pitches of one octave, in equal-tempered semitones above its first. */
export class Tuning {
  readonly semitones: readonly number[];
  /** The interval at which the pitches repeat. */
  readonly octaveRatio: number;

  constructor(semitones: readonly number[], octaveRatio = 2) {
    this.semitones = checkSteps('the semitones of a tuning', semitones);
    this.octaveRatio = checkNumber('octaveRatio', octaveRatio);
    if (octaveRatio <= 1) throw invalidArgument('octaveRatio', 'a number above 1', octaveRatio);
  }

  static get names(): TuningName[] {
    return Object.keys(TUNINGS) as TuningName[];
  }

  static at(name: TuningName): Tuning {
    return lookUp('tuning', TUNINGS, name)();
  }

  /** Equal temperament. */
  static et(pitchesPerOctave = 12, octaveRatio = 2): Tuning {
    const length = checkInteger('pitchesPerOctave', pitchesPerOctave, 1, 10_000);
    const span = 12 * Math.log2(checkNumber('octaveRatio', octaveRatio, 1));
    return new Tuning(
      Array.from({ length }, (_, step) => (step * span) / length),
      octaveRatio,
    );
  }

  /** From frequency ratios such as `[1, 9 / 8, 5 / 4]`. */
  static fromRatios(ratios: readonly number[], octaveRatio = 2): Tuning {
    if (checkSteps('the ratios of a tuning', ratios).some((ratio) => ratio <= 0)) {
      throw invalidArgument('the ratios of a tuning', 'numbers above 0', ratios);
    }
    return new Tuning(
      ratios.map((ratio) => 12 * Math.log2(ratio)),
      octaveRatio,
    );
  }

  /** Semitones in one repeat of the tuning. */
  get stepsPerOctave(): number {
    return 12 * Math.log2(this.octaveRatio);
  }
}
