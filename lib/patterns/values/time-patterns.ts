import { checkChoice, checkNumber, invalidArgument } from '../../errors/index.js';
import { BEAT_TOLERANCE, calculate, Total } from './arithmetic.js';
import { checkCount, checkGiven, type Count } from './checks.js';
import { context } from './context.js';
import { Pseq } from './list-patterns.js';
import { Pattern, type Source, type ValueOf } from './pattern.js';
import { embed, isSeries, nextOfAll, openAll, Stream } from './stream.js';

type Shape = (from: number, to: number, position: number) => number;

const linear: Shape = (from, to, position) => from + (to - from) * position;

const SHAPES = {
  step: (_from, to) => to,
  hold: (from) => from,
  lin: linear,
  exp(from, to, position) {
    if (!(from * to > 0))
      throw invalidArgument("an 'exp' segment of Pseg", 'levels of one sign, neither 0', [from, to]);
    return from * (to / from) ** position;
  },
  sin: (from, to, position) => linear(from, to, (1 - Math.cos(Math.PI * position)) / 2),
  wel(from, to, position) {
    const angle = (Math.PI / 2) * position;
    return linear(from, to, from < to ? Math.sin(angle) : 1 - Math.cos(angle));
  },
  sqr: (from, to, position) => linear(Math.sqrt(from), Math.sqrt(to), position) ** 2,
  cub: (from, to, position) => linear(Math.cbrt(from), Math.cbrt(to), position) ** 3,
} satisfies Record<string, Shape>;

/** The shape of a `Pseg` segment: a name, or a curvature where 0 is straight. */
export type SegmentCurve = number | 'step' | 'hold' | 'lin' | 'exp' | 'sin' | 'wel' | 'sqr' | 'cub';

function shapeOf(curve: unknown): Shape {
  if (typeof curve !== 'number') {
    return SHAPES[checkChoice('curves of Pseg', curve, Object.keys(SHAPES) as (keyof typeof SHAPES)[])];
  }
  if (Math.abs(checkNumber('curves of Pseg', curve)) < 0.0001) return linear;
  return (from, to, position) => linear(from, to, Math.expm1(position * curve) / Math.expm1(curve));
}

function asSeries(source: unknown): unknown {
  return Array.isArray(source) ? Pseq(source) : source;
}

/** Lays segments end to end in beats, from where the stream's last one ended. */
class Timeline {
  readonly #total = new Total(Math.min(context().segmentEnd ?? Infinity, context().beat));
  start = 0;

  extend(owner: string, beats: unknown): void {
    this.start = this.#total.value;
    context().segmentEnd = this.#total.add(beats === Infinity ? beats : checkNumber(`durs of ${owner}`, beats, 0));
  }

  get running(): boolean {
    return context().beat < this.#total.value - BEAT_TOLERANCE;
  }
}

type Durations = Source<number> | readonly number[];

/** Holds each level for its duration in beats, however often it is read. */
export function Pstep<S>(
  levels: S,
  durs: Durations = 1,
  repeats: Count = 1,
): Pattern<ValueOf<S extends readonly (infer Item)[] ? Item : S>> {
  checkGiven('levels of Pstep', levels);
  const sources = [asSeries(levels), asSeries(durs)];
  const count = checkCount('repeats of Pstep', repeats);
  return new Pattern(function* () {
    const timeline = new Timeline();
    for (let left = count(); left > 0; left--) {
      using streams = openAll(sources);
      for (let step = nextOfAll(streams); step; step = nextOfAll(streams)) {
        timeline.extend('Pstep', step[1]);
        while (timeline.running) yield* embed<never>(step[0]);
      }
    }
  });
}

/** An envelope in beats: moves from level to level, and is read at the time of each event. */
export function Pseg<T extends number | readonly number[] = number>(
  levels: readonly T[] | Source<T>,
  durs: Durations = 1,
  curves: Source<SegmentCurve> | readonly SegmentCurve[] = 'lin',
  repeats: Count = 1,
): Pattern<T extends number ? number : number[]> {
  checkGiven('levels of Pseg', levels);
  if (!isSeries(curves)) [curves].flat().forEach(shapeOf);
  const points = asSeries(levels);
  const sources = [asSeries(durs), Array.isArray(curves) ? Pseq(curves, Infinity) : curves];
  const count = checkCount('repeats of Pseg', repeats);
  return new Pattern(function* () {
    const timeline = new Timeline();
    for (let left = count(); left > 0; left--) {
      using targets = new Stream(points);
      using streams = openAll(sources);
      let from = targets.next();
      if (from === undefined) return;
      for (let to = targets.next(); to !== undefined; from = to, to = targets.next()) {
        const segment = nextOfAll(streams);
        if (segment === undefined) break;
        timeline.extend('Pseg', segment[0]);
        const shape = shapeOf(segment[1]);
        while (timeline.running) {
          const position = Math.max(0, context().beat - timeline.start) / (segment[0] as number);
          yield calculate('levels of Pseg', [from, to], (a, b) => shape(a, b, position)) as never;
        }
      }
    }
  });
}
