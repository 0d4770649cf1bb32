import { ScsynthError } from '../../errors/index.js';
import type { Scheduled } from '../../server/index.js';
import type { Timer } from '../../server/timers.js';
import type { Conductor, Part } from './conductor.js';
import { BeatQueue } from './queue.js';
import { TempoMap } from './tempo-map.js';

export const MOST_STEPS_IN_ONE_SAMPLE = 10_000;
/** Tasks are ordered by their beats rounded to this, so that rounding noise does not decide who goes first. */
const ORDER_STEPS_PER_BEAT = 2 ** 26;

export function stuckInTime(what: string): ScsynthError {
  const message = `${what} took ${MOST_STEPS_IN_ONE_SAMPLE} steps without advancing time. Look for a duration that is always 0.`;
  return new ScsynthError('LIMIT_EXCEEDED', message);
}

interface Task {
  readonly beat: number;
  readonly run: (seconds: number) => void;
}

/** Runs tasks in the order of their beats, ahead of the engine. */
export class Timeline implements Part {
  readonly map: TempoMap;
  private readonly queue = new BeatQueue<Task>();
  private readonly lead: number;
  private running: Task | undefined;
  private reached = -Infinity;
  private sameSample = { frame: -1, count: 0 };
  private timer: Timer | undefined;
  private wakeTime = Infinity;
  private isPumping = false;

  constructor(
    readonly conductor: Conductor,
    readonly lookAhead: number,
    tempo: number,
  ) {
    this.lead = conductor.isOffline ? 0 : lookAhead + conductor.margin;
    this.map = new TempoMap(this.presentSeconds(), tempo);
  }

  get nextTime(): number {
    const { first } = this.queue;
    return first ? this.map.secondsAt(first.item.beat) : Infinity;
  }

  /** In a task, its own beat. Otherwise the first beat at which something can still happen on time. */
  get beats(): number {
    return this.running?.beat ?? Math.max(this.reached, this.map.beatAt(this.presentSeconds()));
  }

  setTempo(tempo: number): void {
    this.map.change(this.beats, tempo);
    const first = Math.min(this.queue.first?.item.beat ?? Infinity, this.running?.beat ?? Infinity);
    this.map.forgetBefore(Math.min(first, this.map.beatAt(this.conductor.session.now)));
    this.update();
  }

  /** For tasks that users add, which could add each other for ever. */
  checkProgress(beat: number): void {
    if (this.running === undefined) return;
    const frame = this.frameAt(this.running.beat);
    if (this.frameAt(beat) > frame) return;
    if (frame !== this.sameSample.frame) this.sameSample = { frame, count: 0 };
    if (++this.sameSample.count > MOST_STEPS_IN_ONE_SAMPLE) throw stuckInTime('A clock');
  }

  frameAt(beat: number): number {
    return this.conductor.frameAt(this.map.secondsAt(beat));
  }

  /** A task at `Infinity` only waits to be cancelled. */
  add(beat: number, run: Task['run']): Scheduled {
    const entry = this.queue.add(Math.round(beat * ORDER_STEPS_PER_BEAT) / ORDER_STEPS_PER_BEAT, { beat, run });
    this.update();
    return {
      cancel: () => {
        const wasWaiting = this.queue.remove(entry);
        this.update();
        return wasWaiting;
      },
    };
  }

  runNext(): void {
    const entry = this.queue.first;
    if (entry === undefined) return;
    this.queue.remove(entry);
    const { beat, run } = (this.running = entry.item);
    this.reached = Math.max(this.reached, beat);
    this.conductor.guard(() => run(this.map.secondsAt(beat)));
    this.running = undefined;
    this.update();
  }

  private presentSeconds(): number {
    const { conductor } = this;
    if (conductor.session.scheduler.time !== undefined) return conductor.time;
    return conductor.steadyNow(this.lookAhead / 4) + this.lead;
  }

  private update(mayHurry = true): void {
    if (this.running || this.isPumping) return;
    const { conductor, nextTime } = this;
    if (conductor.isOffline) return conductor.setWaiting(this, nextTime < Infinity);
    if (nextTime - this.lead === this.wakeTime) return;
    this.timer?.cancel();
    this.wakeTime = nextTime - this.lead;
    if (nextTime === Infinity) return;
    this.timer = conductor.session.timers.add(this.wakeTime, this.pump);
    // What has just been started is due already, and should not wait for a timer while other work holds the thread.
    if (mayHurry && this.wakeTime <= conductor.session.now + 1e-9) queueMicrotask(this.pump);
  }

  private readonly pump = (): void => {
    // Fixed beforehand, so that tasks too slow to keep up still let the event loop turn.
    const horizon = this.conductor.session.now + this.lead + 1e-9;
    this.isPumping = true;
    while (this.nextTime <= horizon) this.runNext();
    this.isPumping = false;
    this.wakeTime = NaN;
    this.update(false);
  };
}
