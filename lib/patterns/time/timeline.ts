import { ScsynthError } from '../../errors/index.js';
import type { Scheduled } from '../../server/index.js';
import type { Timer } from '../../async/timers.js';
import type { Sequencer, Part } from './sequencer.js';
import { BeatQueue } from './queue.js';
import { TempoMap } from './tempo-map.js';

export const MAX_STEPS_IN_ONE_SAMPLE = 10_000;
/** Tasks are ordered by their beats rounded to this, so that rounding noise does not decide who goes first. */
const ORDER_STEPS_PER_BEAT = 2 ** 26;

export function stuckInTime(what: string): ScsynthError {
  const message = `${what} took ${MAX_STEPS_IN_ONE_SAMPLE} steps without advancing time. Look for a duration that is always 0.`;
  return new ScsynthError('LIMIT_EXCEEDED', message);
}

interface Task {
  readonly beat: number;
  readonly run: (seconds: number) => void;
}

/** Runs tasks in the order of their beats, ahead of the engine. */
export class Timeline implements Part {
  readonly map: TempoMap;
  readonly #queue = new BeatQueue<Task>();
  readonly #lead: number;
  #running: Task | undefined;
  #reached = -Infinity;
  #sameSample = { frame: -1, count: 0 };
  #timer: Timer | undefined;
  #wakeTime = Infinity;
  #isPumping = false;

  constructor(
    readonly sequencer: Sequencer,
    readonly lookAhead: number,
    tempo: number,
  ) {
    this.#lead = sequencer.isOffline ? 0 : lookAhead + sequencer.margin;
    this.map = new TempoMap(this.#presentSeconds(), tempo);
  }

  get nextTime(): number {
    const { first } = this.#queue;
    return first ? this.map.secondsAt(first.item.beat) : Infinity;
  }

  /** In a task, its own beat. Otherwise the first beat at which something can still happen on time. */
  get beats(): number {
    return this.#running?.beat ?? Math.max(this.#reached, this.map.beatAt(this.#presentSeconds()));
  }

  setTempo(tempo: number): void {
    this.map.change(this.beats, tempo);
    const first = Math.min(this.#queue.first?.item.beat ?? Infinity, this.#running?.beat ?? Infinity);
    this.map.forgetBefore(Math.min(first, this.map.beatAt(this.sequencer.access.now)));
    this.#update();
  }

  /** For tasks that users add, which could add each other for ever. */
  checkProgress(beat: number): void {
    if (this.#running === undefined) return;
    const frame = this.frameAt(this.#running.beat);
    if (this.frameAt(beat) > frame) return;
    if (frame !== this.#sameSample.frame) this.#sameSample = { frame, count: 0 };
    if (++this.#sameSample.count > MAX_STEPS_IN_ONE_SAMPLE) throw stuckInTime('A clock');
  }

  frameAt(beat: number): number {
    return this.sequencer.frameAt(this.map.secondsAt(beat));
  }

  /** A task at `Infinity` only waits to be cancelled. */
  add(beat: number, run: Task['run']): Scheduled {
    const entry = this.#queue.add(Math.round(beat * ORDER_STEPS_PER_BEAT) / ORDER_STEPS_PER_BEAT, { beat, run });
    this.#update();
    return {
      cancel: () => {
        const wasWaiting = this.#queue.remove(entry);
        this.#update();
        return wasWaiting;
      },
    };
  }

  runNext(): void {
    const entry = this.#queue.first;
    if (entry === undefined) return;
    this.#queue.remove(entry);
    const { beat, run } = (this.#running = entry.item);
    this.#reached = Math.max(this.#reached, beat);
    this.sequencer.guard(() => run(this.map.secondsAt(beat)));
    this.#running = undefined;
    this.#update();
  }

  #presentSeconds(): number {
    const { sequencer } = this;
    if (sequencer.access.bundleTime !== undefined) return sequencer.time;
    return sequencer.steadyNow(this.lookAhead / 4) + this.#lead;
  }

  #update(mayHurry = true): void {
    if (this.#running || this.#isPumping) return;
    const { sequencer, nextTime } = this;
    if (sequencer.isOffline) return sequencer.setWaiting(this, nextTime < Infinity);
    if (nextTime - this.#lead === this.#wakeTime) return;
    this.#timer?.cancel();
    this.#wakeTime = nextTime - this.#lead;
    if (nextTime === Infinity) return;
    this.#timer = sequencer.access.setTimer(this.#wakeTime, this.#pump);
    // What has just been started is due already, and should not wait for a timer while other work holds the thread.
    if (mayHurry && this.#wakeTime <= sequencer.access.now + 1e-9) queueMicrotask(this.#pump);
  }

  readonly #pump = (): void => {
    // Fixed beforehand, so that tasks too slow to keep up still let the event loop turn.
    const horizon = this.sequencer.access.now + this.#lead + 1e-9;
    this.#isPumping = true;
    while (this.nextTime <= horizon) this.runNext();
    this.#isPumping = false;
    this.#wakeTime = NaN;
    this.#update(false);
  };
}
