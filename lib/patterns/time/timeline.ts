import { ScsynthError } from '../../errors/index.js';
import type { Scheduled } from '../../server/index.js';
import type { Timer } from '../../async/timers.js';
import type { Sequencer, Part } from './sequencer.js';
import { BeatQueue } from './queue.js';
import { Swing, type SwingSetting } from './swing.js';
import { TempoMap, TIME_TOLERANCE } from './tempo-map.js';

export const MAX_STEPS_IN_ONE_SAMPLE = 10_000;
/** Tasks are ordered by their beats rounded to this, so that rounding noise does not decide who goes first. */
const ORDER_STEPS_PER_BEAT = 2 ** 26;
/** How many times faster or slower than its tempo a clock may run to meet another. */
const MAX_STEERING = 3;

export function stuckInTime(what: string): ScsynthError {
  const message = `${what} took ${MAX_STEPS_IN_ONE_SAMPLE} steps without advancing time. Look for a duration that is always 0.`;
  return new ScsynthError('LIMIT_EXCEEDED', message);
}

interface Task {
  readonly beat: number;
  readonly run: (seconds: number) => void;
  /** Decides between tasks of the same time. */
  readonly order: number;
  /** Only for a task that does not wait for a pause on its beat to end: its earliest time. */
  readonly notBefore?: number;
}

/** Something that plays on a timeline, and must know when that does not run evenly. */
export interface TimelineListener {
  /** Called as a task, ahead of the time at which the clock stands still. */
  paused?(seconds: number): void;
  /** The paused clock has been moved to another beat. */
  moved?(): void;
}

/** Runs tasks in the order of their beats, ahead of the engine. */
export class Timeline implements Part {
  readonly listeners = new Set<TimelineListener>();
  readonly swing: Swing;
  /** The beat that users know as 0. It moves when the clock follows a song position. */
  origin = 0;
  /** In steady beats. */
  readonly #map: TempoMap;
  readonly #tasks = new BeatQueue<Task>();
  readonly #endings = new BeatQueue<Task>();
  readonly #lead: number;
  #added = 0;
  #running: { readonly beat: number; readonly seconds: number } | undefined;
  #reached = { beat: -Infinity, seconds: -Infinity };
  #sameSample = { frame: -1, count: 0 };
  #timer: Timer | undefined;
  #wakeTime = Infinity;
  #isPumping = false;

  constructor(
    readonly sequencer: Sequencer,
    readonly lookAhead: number,
    tempo: number,
    swing: SwingSetting,
  ) {
    this.#lead = sequencer.isOffline ? 0 : lookAhead + sequencer.margin;
    this.#map = new TempoMap(this.#presentSeconds(), tempo);
    this.swing = new Swing(swing);
  }

  get nextTime(): number {
    return Math.min(this.#timeOf(this.#tasks.first?.item), this.#timeOf(this.#endings.first?.item));
  }

  /** In a task, its own beat. Otherwise the first beat at which something can still happen on time. */
  get beats(): number {
    return this.#running?.beat ?? Math.max(this.#reached.beat, this.beatAt(this.#presentSeconds()));
  }

  /** The time of `beats`, which moves on during a pause. */
  get seconds(): number {
    return this.#running?.seconds ?? Math.max(this.#reached.seconds, this.#presentSeconds());
  }

  get tempo(): number {
    return this.#map.tempoAt(this.swing.toSteady(this.beats));
  }

  get isInTask(): boolean {
    return this.#running !== undefined;
  }

  get isPaused(): boolean {
    return this.#map.isPausedAt(this.seconds);
  }

  secondsAt(beat: number): number {
    return this.#map.secondsAt(this.swing.toSteady(beat));
  }

  beatAt(seconds: number): number {
    return this.swing.fromSteady(this.#map.beatAt(seconds));
  }

  frameAt(beat: number): number {
    return this.sequencer.frameAt(this.secondsAt(beat));
  }

  setTempo(tempo: number): void {
    const steady = this.swing.toSteady(this.beats);
    const before = this.#map.tempoAt(steady);
    if (tempo !== before) this.#ifDropped(() => this.#map.change(steady, before));
    this.#map.change(steady, tempo);
    this.#changed();
  }

  /** Its pairs of steps count from `origin`. */
  setSwing(setting: SwingSetting, origin: number): void {
    const { beats, swing } = this;
    const before = swing.setting;
    this.#ifDropped(() => swing.change(before, Math.max(beats, this.beats), origin));
    swing.change(setting, beats, origin);
    this.#changed();
  }

  pause(): void {
    if (this.isPaused) return;
    const { beats } = this;
    const tell = (seconds: number): void => {
      for (const listener of [...this.listeners]) this.sequencer.guard(() => listener.paused?.(seconds));
    };
    // It goes first, or a pause that is over at once would end the notes that come after it.
    const telling = this.#enqueue(this.#endings, { beat: beats, run: tell, order: -1, notBefore: this.seconds });
    this.sequencer.access.ifDropped(() => telling.cancel());
    this.#wait(beats, Infinity);
  }

  /** With a time that has passed, the first tasks run late and the rest on time. */
  resume(seconds = this.seconds): void {
    if (this.isPaused) this.#wait(this.beats, seconds);
  }

  /** Pauses, and goes to another beat. Tasks keep theirs. */
  move(beat: number, origin: number): void {
    this.pause();
    const { tempo } = this;
    const running = this.#running;
    while (this.nextTime <= this.seconds + TIME_TOLERANCE) this.runNext();
    this.origin = origin;
    this.swing.restart(origin);
    this.#map.restart(this.swing.toSteady(beat), tempo);
    this.#reached = { beat: -Infinity, seconds: -Infinity };
    this.#running = running && { ...running, beat };
    for (const listener of [...this.listeners]) listener.moved?.();
    this.#update();
  }

  /** Runs faster or slower for the next `span` steady beats, to reach their end at `timeOf` it, and then at `tempo`. */
  steer(tempo: number, span: number, timeOf: (steadyBeat: number) => number): void {
    const map = this.#map;
    const steady = this.swing.toSteady(this.beats);
    const pace = (timeOf(steady + span) - map.secondsAt(steady)) / (span / tempo);
    map.forgetAfter(steady);
    map.change(steady, tempo / Math.min(MAX_STEERING, Math.max(1 / MAX_STEERING, pace)));
    map.change(steady + span, tempo);
    this.#changed();
  }

  /** For tasks that users add, which could add each other for ever. */
  checkProgress(beat: number): void {
    if (this.#running === undefined) return;
    const frame = this.sequencer.frameAt(this.#running.seconds);
    if (this.frameAt(beat) > frame) return;
    if (frame !== this.#sameSample.frame) this.#sameSample = { frame, count: 0 };
    if (++this.#sameSample.count > MAX_STEPS_IN_ONE_SAMPLE) throw stuckInTime('A clock');
  }

  /** A task at `Infinity` only waits to be cancelled. */
  add(beat: number, run: Task['run']): Scheduled {
    return this.#enqueue(this.#tasks, { beat, run, order: this.#added++ });
  }

  /** As `add`, for a task that ends something, and so runs even if the clock is paused on its beat. */
  addEnding(beat: number, run: Task['run']): Scheduled {
    const notBefore = this.isPaused ? this.seconds : -Infinity;
    return this.#enqueue(this.#endings, { beat, run, order: this.#added++, notBefore });
  }

  runNext(): void {
    const [task, ending] = [this.#tasks.first?.item, this.#endings.first?.item];
    const gap = this.#timeOf(ending) - this.#timeOf(task);
    const isEnding = task && ending && Math.abs(gap) <= TIME_TOLERANCE ? ending.order < task.order : gap < 0;
    const queue = isEnding ? this.#endings : this.#tasks;
    const entry = queue.first;
    if (entry === undefined) return;
    queue.remove(entry);
    const { beat, run } = entry.item;
    const seconds = this.#timeOf(entry.item);
    this.#running = { beat, seconds };
    this.#reached = { beat: Math.max(this.#reached.beat, beat), seconds: Math.max(this.#reached.seconds, seconds) };
    this.sequencer.guard(() => run(seconds));
    this.#running = undefined;
    this.#update();
  }

  #timeOf(task: Task | undefined): number {
    if (task === undefined) return Infinity;
    if (task.notBefore === undefined) return this.secondsAt(task.beat);
    return Math.max(task.notBefore, this.#map.arrivalAt(this.swing.toSteady(task.beat)));
  }

  #enqueue(queue: BeatQueue<Task>, task: Task): Scheduled {
    const entry = queue.add(Math.round(task.beat * ORDER_STEPS_PER_BEAT) / ORDER_STEPS_PER_BEAT, task);
    this.#update();
    return {
      cancel: () => {
        const wasWaiting = queue.remove(entry);
        this.#update();
        return wasWaiting;
      },
    };
  }

  #wait(beat: number, until: number): void {
    const steady = this.swing.toSteady(beat);
    const before = this.#map.pause(steady, until);
    this.#ifDropped(() => this.#map.pause(steady, before));
    this.#changed();
  }

  #ifDropped(undo: () => void): void {
    this.sequencer.access.ifDropped(() => {
      undo();
      this.#update();
    });
  }

  #changed(): void {
    const waiting = [this.#tasks.first?.item, this.#endings.first?.item, this.#running];
    const first = Math.min(this.beatAt(this.sequencer.access.now), ...waiting.map((each) => each?.beat ?? Infinity));
    this.#map.forgetBefore(this.swing.toSteady(first));
    this.swing.forgetBefore(first);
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
