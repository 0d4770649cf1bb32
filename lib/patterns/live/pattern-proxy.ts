import { checkOptions } from '../../errors/index.js';
import { accessInBundle } from '../../server/access.js';
import { silence, toEvent } from '../events/event-stream.js';
import { deltaOf, isEvent, type Keys, type NoteEvent } from '../events/event.js';
import { checkQuant, type Quant } from '../time/quant.js';
import { TIME_TOLERANCE } from '../time/tempo-map.js';
import { BEAT_TOLERANCE, nextOnGrid } from '../values/arithmetic.js';
import { context } from '../values/context.js';
import { Pattern, type Source } from '../values/pattern.js';
import { Stream } from '../values/stream.js';

/** One setting of the source. */
interface Version<T> {
  readonly source: Source<T> | undefined;
  /** The time of the bundle that it waits for. */
  time: number;
}

/**
 * A pattern whose source can be replaced while it plays, as with sclang's `Pdef` and `Pdefn`. Every pass through it
 * changes to the new source at the next beat of its grid. It ends when its source does; without one, it rests.
 */
export class PatternProxy<T = NoteEvent> extends Pattern<T> {
  /** The one in force, and then those that wait, earliest first. */
  #versions: Version<T>[];
  #quant: Quant = 1;

  // Without the first form, an `undefined` source would make it a pattern of nothing but `undefined`.
  constructor(source?: undefined, options?: { readonly quant?: Quant });
  constructor(source: Source<T> | undefined, options?: { readonly quant?: Quant });
  constructor(source?: Source<T>, options: { readonly quant?: Quant } = {}) {
    super(() => this.#follow() as Iterator<T>);
    checkOptions('PatternProxy', options, ['quant']);
    this.#versions = [{ source, time: -Infinity }];
    this.quant = options.quant ?? 1;
  }

  get source(): Source<T> | undefined {
    return this.#versions[this.#versions.length - 1].source;
  }

  set source(source: Source<T> | undefined) {
    const access = accessInBundle();
    const version = { source, time: access?.bundleTime ?? -Infinity };
    this.#versions.splice(this.#versions.findLastIndex(({ time }) => time <= version.time) + 1, 0, version);
    const commit = (): void => {
      this.#versions.splice(0, this.#versions.indexOf(version));
      version.time = -Infinity;
    };
    if (access) access.whenRun(commit, () => (this.#versions = this.#versions.filter((other) => other !== version)));
    else commit();
  }

  /** The grid of the changes, 1 beat by default. With 0 they come with the next value. */
  get quant(): Quant {
    return this.#quant;
  }

  set quant(quant: Quant) {
    checkQuant(quant);
    this.#quant = quant;
  }

  /** The one for the beat that is being computed. */
  get #version(): Version<T> {
    const { grid, beat } = context();
    const seconds = (grid?.secondsAt(beat) ?? Infinity) + TIME_TOLERANCE;
    return this.#versions.findLast(({ time }) => time <= seconds) as Version<T>;
  }

  /** The first beat of the grid that is not before `beat`. */
  #onGrid(beat: number): number {
    const [quant, phase] = checkQuant(this.#quant);
    if (quant === 0) return beat;
    return context().grid?.nextTimeOnGrid(quant, phase % quant, beat) ?? nextOnGrid(beat, quant, phase % quant);
  }

  #isDue(version: Version<T>): boolean {
    const { beat } = context();
    return version !== this.#version && this.#onGrid(beat) <= beat + BEAT_TOLERANCE;
  }

  /** Beats to the next one of the grid after this one. */
  #untilGrid(): number {
    const { beat } = context();
    return checkQuant(this.#quant)[0] === 0 ? Infinity : this.#onGrid(beat + 4 * BEAT_TOLERANCE) - beat;
  }

  *#follow(): Generator<unknown> {
    for (let ended = false; !ended;) {
      const version = this.#version;
      if (version.source !== undefined && version.source !== null) ended = yield* this.#play(version);
      else while (!this.#isDue(version)) yield silence(Math.min(this.#untilGrid(), 1));
    }
  }

  /** True if the source ended, false if its successor is due. */
  *#play(version: Version<T>): Generator<unknown, boolean> {
    using stream = new Stream(version.source);
    let deadline = Infinity;
    for (;;) {
      const { beat } = context();
      if (version !== this.#version) deadline = Math.min(deadline, this.#onGrid(beat));
      if (beat >= deadline - BEAT_TOLERANCE) return false;
      const value = stream.pass();
      if (value === undefined) {
        if (version === this.#version) return true;
        if (deadline < Infinity && !context().counted) yield silence(deadline - beat);
        return false;
      }
      if (!isEvent(value)) yield value;
      else yield* this.#spread(toEvent(value) as Keys, version, deadline - beat);
    }
  }

  /** A wait that crosses the grid is given in pieces where possible, so that a change during it is not late. */
  *#spread(event: Keys, version: Version<T>, untilChange: number): Generator<unknown> {
    let left = deltaOf(event);
    const piece = (): number => (left > this.#untilGrid() + BEAT_TOLERANCE ? this.#untilGrid() : left);
    let beats = context().counted ? Math.min(left, untilChange) : piece();
    yield beats === left ? event : { ...event, delta: beats };
    while (beats !== left && !context().counted && !this.#isDue(version)) {
      left -= beats;
      yield silence((beats = piece()));
    }
  }
}
