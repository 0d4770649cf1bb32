import { ScsynthError } from '../../errors/index.js';
import { Random } from './random.js';

const MAX_STEPS_FOR_ONE_VALUE = 1_000_000;

/** Where quantised changes may happen. */
export interface BeatGrid {
  nextTimeOnGrid(quant: number, phase: number, beat: number): number;
  /** A beat's time on the sample clock. */
  secondsAt(beat: number): number;
}

/**
 * What a pattern may know while it computes a value. It is ambient rather than passed along, so that it also reaches
 * the patterns that a user's own generator iterates.
 */
export class Context {
  /** The event under construction, which `Pkey` and `Pfunc` read. */
  input: Readonly<Record<string | symbol, unknown>> | undefined;
  beat = 0;
  /** Belongs to the stream being pulled: where its last timed segment ended, so that the next joins it exactly. */
  segmentEnd: number | undefined;
  /** True below a pattern that counts or changes what it pulls, and would be misled by rests that only mark time. */
  counted = false;
  random: Random;
  readonly grid: BeatGrid | undefined;
  /** Told when a pattern that needs nodes of its own has ended, or been cut short. */
  onScopeEnd: ((scope: object) => void) | undefined;
  #steps = 0;

  constructor(seed?: number, grid?: BeatGrid) {
    this.random = new Random(seed);
    this.grid = grid;
  }

  /** Runs `work` as one outermost pull at `beat`. */
  enter<T>(beat: number, work: () => T): T {
    const outer = active;
    activate(this);
    this.beat = beat;
    this.#steps = 0;
    try {
      return work();
    } catch (error) {
      if (!(error instanceof RangeError && error.message.includes('call stack'))) throw error;
      const message = 'Patterns are nested too deeply. Look for one that contains itself.';
      throw new ScsynthError('LIMIT_EXCEEDED', message, { cause: error });
    } finally {
      activate(outer);
    }
  }

  step(): void {
    if (++this.#steps <= MAX_STEPS_FOR_ONE_VALUE) return;
    throw new ScsynthError(
      'LIMIT_EXCEEDED',
      `A pattern took ${MAX_STEPS_FOR_ONE_VALUE} steps without giving a value. ` +
        'Look for an endless repeat of something empty, or a filter that lets nothing through.',
    );
  }
}

let active: Context | undefined;

function activate(next: Context | undefined): void {
  active = next;
}

export function hasContext(): boolean {
  return active !== undefined;
}

/** Only for the bodies of patterns, which always run inside `enter`. */
export function context(): Context {
  return active as Context;
}
