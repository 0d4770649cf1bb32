import { invalidArgument } from '../../errors/index.js';
import { argumentOf, readArguments, readInput, type Defaults, type DoneAction } from '../arguments.js';
import { add, mul } from '../operators/binary.js';
import { linCurve, linExp, linLin } from '../operators/mappings.js';
import { Signal, type Input } from '../signal.js';
import { EnvGen } from '../ugens/envelopes.js';
import { Impulse } from '../ugens/generated/oscillators.js';
import { Latch } from '../ugens/generated/triggers.js';
import { Breakpoints, plain, type EnvFields } from './breakpoints.js';
import type { Curve } from './curves.js';

type Fields<Name extends string> = { readonly [K in Name]: K extends 'curve' ? Curve : Input };

/** Takes its arguments by position or as one object. */
interface Shape<Positional extends readonly unknown[], Name extends string> {
  (...args: Positional): Env;
  (args: Partial<Fields<Name>>): Env;
}

function shape<D extends Defaults>(name: string, defaults: D, make: (args: Fields<keyof D & string>) => Env) {
  return (...given: unknown[]): Env => {
    const args = readArguments(`Env.${name}`, defaults, given);
    for (const argument in args) if (argument !== 'curve') readInput(`Env.${name}`, argument, args[argument]);
    return make(args as Fields<keyof D & string>);
  };
}

type PlayArguments = [
  doneAction?: DoneAction | Input,
  gate?: Input,
  timeScale?: Input,
  levelScale?: Input,
  levelBias?: Input,
];
type PlayFields = Partial<Fields<'gate' | 'timeScale' | 'levelScale' | 'levelBias'>> & {
  readonly doneAction?: DoneAction | Input;
};
type AdsrName = 'attackTime' | 'decayTime' | 'sustainLevel' | 'releaseTime' | 'peakLevel' | 'curve' | 'bias';
type AdsrArguments = [
  attackTime?: Input,
  decayTime?: Input,
  sustainLevel?: Input,
  releaseTime?: Input,
  peakLevel?: Input,
  curve?: Curve,
  bias?: Input,
];

const PLAY = { doneAction: 0, gate: 1, timeScale: 1, levelScale: 1, levelBias: 0 };
const ADSR = { attackTime: 0.01, decayTime: 0.3, sustainLevel: 0.5, releaseTime: 1, peakLevel: 1, curve: -4, bias: 0 };

const adsrLevels = ({ peakLevel, sustainLevel, bias }: Fields<AdsrName>): Input[] =>
  [0, peakLevel, mul(peakLevel, sustainLevel), 0].map((level) => add(level, bias));

/** An envelope: levels, and the times and curves between them. Any of them may be a signal, or an array of channels. */
export class Env extends Breakpoints {
  /** Up and down in straight lines: `(dur = 1, level = 1)`. */
  static readonly triangle: Shape<[dur?: Input, level?: Input], 'dur' | 'level'> = shape(
    'triangle',
    { dur: 1, level: 1 },
    (a) => new Env([0, a.level, 0], [mul(a.dur, 0.5)]),
  );

  /** A Hann window: `(dur = 1, level = 1)`. */
  static readonly sine: Shape<[dur?: Input, level?: Input], 'dur' | 'level'> = shape(
    'sine',
    { dur: 1, level: 1 },
    (a) => new Env([0, a.level, 0], [mul(a.dur, 0.5)], 'sine'),
  );

  /** A percussive note: `(attackTime = 0.01, releaseTime = 1, level = 1, curve = -4)`. */
  static readonly perc: Shape<
    [attackTime?: Input, releaseTime?: Input, level?: Input, curve?: Curve],
    'attackTime' | 'releaseTime' | 'level' | 'curve'
  > = shape(
    'perc',
    { attackTime: 0.01, releaseTime: 1, level: 1, curve: -4 },
    (a) => new Env([0, a.level, 0], [a.attackTime, a.releaseTime], a.curve),
  );

  /** A trapezoid: `(attackTime = 0.01, sustainTime = 1, releaseTime = 1, level = 1, curve = 'lin')`. */
  static readonly linen: Shape<
    [attackTime?: Input, sustainTime?: Input, releaseTime?: Input, level?: Input, curve?: Curve],
    'attackTime' | 'sustainTime' | 'releaseTime' | 'level' | 'curve'
  > = shape(
    'linen',
    { attackTime: 0.01, sustainTime: 1, releaseTime: 1, level: 1, curve: 'lin' },
    (a) => new Env([0, a.level, a.level, 0], [a.attackTime, a.sustainTime, a.releaseTime], a.curve),
  );

  /** Rises, and holds until released: `(attackTime = 0.01, sustainLevel = 1, releaseTime = 1, curve = -4)`. */
  static readonly asr: Shape<
    [attackTime?: Input, sustainLevel?: Input, releaseTime?: Input, curve?: Curve],
    'attackTime' | 'sustainLevel' | 'releaseTime' | 'curve'
  > = shape(
    'asr',
    { attackTime: 0.01, sustainLevel: 1, releaseTime: 1, curve: -4 },
    (a) => new Env([0, a.sustainLevel, 0], [a.attackTime, a.releaseTime], a.curve, 1),
  );

  /** `(attackTime = 0.01, decayTime = 0.3, sustainLevel = 0.5, releaseTime = 1, peakLevel = 1, curve = -4, bias = 0)`. */
  static readonly adsr: Shape<AdsrArguments, AdsrName> = shape(
    'adsr',
    ADSR,
    (a) => new Env(adsrLevels(a), [a.attackTime, a.decayTime, a.releaseTime], a.curve, 2),
  );

  /** `adsr` after a wait: `(delayTime = 0.1, ...)`. */
  static readonly dadsr: Shape<[delayTime?: Input, ...AdsrArguments], 'delayTime' | AdsrName> = shape(
    'dadsr',
    { delayTime: 0.1, ...ADSR },
    (a) => new Env([a.bias, ...adsrLevels(a)], [a.delayTime, a.attackTime, a.decayTime, a.releaseTime], a.curve, 3),
  );

  /** Holds, and fades when released: `(releaseTime = 0.1, level = 1, curve = 'lin')`. */
  static readonly cutoff: Shape<
    [releaseTime?: Input, level?: Input, curve?: Curve],
    'releaseTime' | 'level' | 'curve'
  > = shape('cutoff', { releaseTime: 0.1, level: 1, curve: 'lin' }, (a) => {
    // An exponential curve never reaches 0, so it ends at -100 dB.
    const end = a.curve === 'exp' || a.curve === 'exponential' ? 1e-5 : 0;
    return new Env([a.level, end], [a.releaseTime], a.curve, 0);
  });

  /** Holds each level for its time. */
  static step(
    levels: Input = [0, 1],
    times: Input = [1, 1],
    releaseNode?: number,
    loopNode?: number,
    offset: Input = 0,
  ): Env {
    const steps = listOf('step', 'levels', levels);
    if (listOf('step', 'times', times).length !== steps.length) {
      throw invalidArgument(argumentOf('Env.step', 'times'), `${steps.length} times, one for each level,`, times);
    }
    return new Env([steps[0], ...steps], times, 'step', releaseNode, loopNode, offset);
  }

  /** From points `[time, level, curve]`, in any order. A curve leads away from its point. */
  static xyc(points: readonly (readonly [time: number, level: Input, curve?: Curve])[]): Env {
    const isPoint = (point: unknown): boolean => Array.isArray(point) && Number.isFinite(point[0]);
    if (!(points instanceof Array) || points.length < 2 || !Array.from(points).every(isPoint)) {
      throw invalidArgument('the points of an Env', 'at least two of [time, level]', points);
    }
    const sorted = points.toSorted(([a], [b]) => a - b);
    return new Env({
      levels: sorted.map(([, level]) => level),
      times: sorted.slice(1).map(([time], i) => time - sorted[i][0]),
      curves: sorted.map(([, , curve = 'lin']) => curve),
      offset: sorted[0][0],
    });
  }

  /** From points `[time, level]`, in any order. */
  static pairs(points: readonly (readonly [time: number, level: Input])[], curve: Curve = 'lin'): Env {
    const { levels, times, offset } = Env.xyc(points);
    return new Env({ levels, times, curves: curve, offset });
  }

  /** Goes round for ever: the last time and curve lead back to the first level. Only inside a `synthDef` function. */
  static circle(levels: Input, times: Input, curve: Curve = 'lin'): Env {
    const points = listOf('circle', 'levels', levels);
    const round = new Env([...points, points[0]], times, curve);
    return new Env(points, round.times, round.curves).circle(round.times.at(-1), round.curves.at(-1));
  }

  /** Room for `segments` segments: its `toArray()` is the default for a control that takes envelopes. */
  static newClear(segments = 8): Env {
    return new Env(Signal.from(0).dup(segments + 1), 1);
  }

  /** `EnvGen.ar` of this envelope: `(doneAction = 'none', gate = 1, timeScale = 1, levelScale = 1, levelBias = 0)`. */
  ar(...args: PlayArguments | [PlayFields]): Signal {
    return EnvGen.ar({ envelope: this, ...readArguments('Env.ar', PLAY, args) });
  }

  /** `EnvGen.kr` of this envelope, with the arguments of `ar`. */
  kr(...args: PlayArguments | [PlayFields]): Signal {
    return EnvGen.kr({ envelope: this, ...readArguments('Env.kr', PLAY, args) });
  }

  /** A copy whose levels span `low` to `high`. */
  range(low: Input = 0, high: Input = 1): Env {
    return this.#with({ levels: linLin(this.levels, ...this.#span(), low, high) });
  }

  /** Like `range`, but exponential. */
  expRange(low: Input = 0.01, high: Input = 1): Env {
    return this.#with({ levels: linExp(this.levels, ...this.#span(), low, high) });
  }

  /** Like `range`, but bent by `curve`. */
  curveRange(low: Input = 0, high: Input = 1, curve: Input = -4): Env {
    return this.#with({ levels: linCurve(this.levels, ...this.#span(), low, high, curve) });
  }

  /** A copy that first waits at its first level. */
  delay(time: Input): Env {
    return this.#prepend(this.levels[0], time, 'lin');
  }

  /** A copy that returns to its first level in `time`, and starts over. Only inside a `synthDef` function. */
  circle(time: Input = 0, curve: Curve = 'lin'): Env {
    const afterFirstRound = Latch.kr(1, Impulse.kr(0));
    const { levels, times, curves, releaseNode } = this.#prepend(0, afterFirstRound.mul(time), curve);
    if (releaseNode !== undefined) return new Env(levels, times, curves, releaseNode, 0, this.offset);
    return new Env([...levels, 0], [...times, Infinity], [...curves, 'lin'], times.length, 0, this.offset);
  }

  #prepend(level: Input, time: Input, curve: Curve): Env {
    const shifted = (node: number | undefined): number | undefined => (node === undefined ? node : node + 1);
    return this.#with({
      levels: [level, ...this.levels],
      times: [time, ...this.times],
      curves: [curve, ...this.curves],
      releaseNode: shifted(this.releaseNode),
      loopNode: shifted(this.loopNode),
    });
  }

  #with(changes: EnvFields): Env {
    return new Env({ ...(this as EnvFields), ...changes });
  }

  #span(): [number, number] {
    const levels = (this.levels.flat() as Input[]).map((level) => plain('range', level));
    return [levels.reduce((a, b) => Math.min(a, b)), levels.reduce((a, b) => Math.max(a, b))];
  }
}

function listOf(method: string, name: string, value: Input): Signal[] {
  return new Signal(readInput(`Env.${method}`, name, value)).channels;
}
