import { checkFunction, checkNumber, checkOptions, checkPositive, invalidArgument } from '../../errors/index.js';
import type { Scheduled, Server } from '../../server/index.js';
import { Player, type Playable, type PlayOptions } from '../play/player.js';
import { nextOnGrid, BEAT_TOLERANCE } from '../values/arithmetic.js';
import type { BeatGrid } from '../values/context.js';
import { ClockTask, type ClockTaskPlan } from './clock-task.js';
import { Sequencer } from './sequencer.js';
import { checkQuant } from './quant.js';
import { Timeline } from './timeline.js';

const MAX_SWING = 0.9;
/** A song position counts sixteenth notes, so it may lie this many beats ahead of where the clock stopped. */
const MAX_SKIPPED_BEATS = 0.25;

/** Options of a `TempoClock`. */
export interface TempoClockOptions {
  /** Beats per second. Default 1. */
  readonly tempo?: number;
  /** Beats per minute, in place of `tempo`. */
  readonly bpm?: number;
  /** Default 4. */
  readonly beatsPerBar?: number;
  /** Seconds that the clock works ahead of the engine, and so the longest stall that goes unheard. Default 0.1. */
  readonly lookAhead?: number;
  /** The part of a step by which every second step is late, up to 0.9. A third gives triplets. Default 0. */
  readonly swing?: number;
  /** The beats in a step of the swing. Default 0.5, for eighth notes. */
  readonly swingStep?: number;
}

/** Musical time on a server's sample clock. Beat 0 is the moment it is made. A reboot or a quit ends it. */
export class TempoClock {
  readonly server: Server;
  readonly #timeline: Timeline;
  /** What `clear` ends. */
  readonly #pending = new Set<() => void>();
  /** Like all that the timeline is given, its beat does not count from the timeline's `origin`. */
  #meter: { readonly beat: number; readonly bar: number; readonly beatsPerBar: number };

  constructor(server: Server, options: TempoClockOptions = {}) {
    const sequencer = Sequencer.of(server, 'TempoClock');
    checkOptions('TempoClock', options, ['tempo', 'bpm', 'beatsPerBar', 'lookAhead', 'swing', 'swingStep']);
    const { tempo, bpm, beatsPerBar = 4, lookAhead = 0.1, swing = 0, swingStep = 0.5 } = options;
    if (tempo !== undefined && bpm !== undefined)
      throw invalidArgument('TempoClock', 'tempo or bpm, not both,', options);
    const perSecond = bpm === undefined ? checkPositive('tempo', tempo ?? 1) : checkPositive('bpm', bpm) / 60;
    this.server = server;
    this.#meter = { beat: 0, bar: 0, beatsPerBar: checkPositive('beatsPerBar', beatsPerBar) };
    this.#timeline = new Timeline(sequencer, checkNumber('lookAhead', lookAhead, 0, 60), perSecond, {
      amount: checkNumber('swing', swing, 0, MAX_SWING),
      step: checkPositive('swingStep', swingStep),
    });
  }

  get lookAhead(): number {
    return this.#timeline.lookAhead;
  }

  /** In a task or a routine, its own beat. Elsewhere the first beat that can still be met: live, that is ahead of what is heard. */
  get beats(): number {
    return this.#timeline.beats - this.#timeline.origin;
  }

  /** `beats` as a time for `server.at`. */
  get seconds(): number {
    const timeline = this.#timeline;
    return timeline.isPaused ? timeline.seconds : timeline.secondsAt(timeline.beats);
  }

  /** Beats per second. A change counts from `beats` on, for all that waits, the ends of notes included. */
  get tempo(): number {
    return this.#timeline.tempo;
  }

  set tempo(tempo: number) {
    this.#timeline.setTempo(checkPositive('tempo', tempo));
  }

  get bpm(): number {
    return this.tempo * 60;
  }

  set bpm(bpm: number) {
    this.tempo = checkPositive('bpm', bpm) / 60;
  }

  /** The part of a step by which every second step is late. A change waits for the next pair of steps. */
  get swing(): number {
    return this.#timeline.swing.setting.amount;
  }

  set swing(amount: number) {
    const setting = { amount: checkNumber('swing', amount, 0, MAX_SWING), step: this.swingStep };
    this.#timeline.setSwing(setting, this.#meter.beat);
  }

  /** The beats in a step of the swing. */
  get swingStep(): number {
    return this.#timeline.swing.setting.step;
  }

  set swingStep(step: number) {
    this.#timeline.setSwing({ amount: this.swing, step: checkPositive('swingStep', step) }, this.#meter.beat);
  }

  /** A change starts a new bar at `beats`, and quantising counts from there. */
  get beatsPerBar(): number {
    return this.#meter.beatsPerBar;
  }

  set beatsPerBar(beatsPerBar: number) {
    checkPositive('beatsPerBar', beatsPerBar);
    const before = this.#meter;
    const beat = this.#timeline.beats;
    const meter = { beat, bar: this.#barAt(nextOnGrid(beat, before.beatsPerBar, 0, before.beat)), beatsPerBar };
    this.#meter = meter;
    this.#timeline.sequencer.access.ifDropped(() => this.#meter === meter && (this.#meter = before));
    if (this.swing > 0) this.#timeline.setSwing(this.#timeline.swing.setting, beat);
  }

  /** The number of the bar that holds `beats`, from 0. */
  get bar(): number {
    return this.#barAt(this.#timeline.beats);
  }

  get beatInBar(): number {
    const { beats } = this.#timeline;
    const { beat, bar, beatsPerBar } = this.#meter;
    return Math.max(0, beats - beat - (this.#barAt(beats) - bar) * beatsPerBar);
  }

  /** True from `pause` until `resume`. */
  get isPaused(): boolean {
    return this.#timeline.isPaused;
  }

  /** Stands still at `beats`, and releases the notes of its players. All else waits for `resume`. */
  pause(): void {
    this.#timeline.pause();
  }

  /** Goes on from the beat on which it paused. */
  resume(): void {
    this.#timeline.resume();
  }

  /** The first bar line that is not before `beat`. */
  nextBar(beat: number = this.beats): number {
    return this.nextTimeOnGrid(this.beatsPerBar, 0, beat);
  }

  /** The first multiple of `quant`, shifted by `phase`, that is not before `beat`. */
  nextTimeOnGrid(quant = 1, phase = 0, beat: number = this.beats): number {
    const firstBar = this.#meter.beat - this.#timeline.origin;
    return nextOnGrid(checkNumber('beat', beat), ...checkQuant([quant, phase]), firstBar);
  }

  /** The time of a beat that has not been heard yet, if the tempo stays. `Infinity` if it waits for `resume`. */
  beatsToSeconds(beat: number): number {
    return this.#timeline.secondsAt(checkNumber('beat', beat) + this.#timeline.origin);
  }

  /** The beat at a time. With `server.now`, the one that is being heard. */
  secondsToBeats(seconds: number): number {
    return this.#timeline.beatAt(checkNumber('seconds', seconds)) - this.#timeline.origin;
  }

  /** Calls `task` ahead of a beat, and what it sends runs on that beat's sample. A beat that has passed means at once. */
  at(beat: number, task: (beat: number) => unknown): Scheduled {
    return this.addTask({ beat, run: task });
  }

  /** As `at`, this many beats after `beats`. */
  after(beats: number, task: (beat: number) => unknown): Scheduled {
    return this.addTask({ beat: this.beats + checkNumber('beats', beats, 0), run: task, isRelative: true });
  }

  /** Plays a pattern of events, or a routine: a generator that yields the beats to wait, or events to play. */
  play(source: Playable, options: PlayOptions = {}): Player {
    let forget = (): void => {};
    const player = new Player(this.#grid, this.#timeline, source, options, () => forget());
    forget = this.#track(
      () => player.stop(),
      () => player.abandon(),
    );
    return player;
  }

  /** Stops every player and cancels every task. The clock runs on. */
  clear(): void {
    for (const end of [...this.#pending]) end();
  }

  /** @internal */
  get timeline(): Timeline {
    return this.#timeline;
  }

  /** @internal */
  addTask(plan: ClockTaskPlan): Scheduled {
    checkFunction('the task of a clock', plan.run);
    this.#timeline.sequencer.access.assertOpen();
    checkNumber('beat', plan.beat);
    let forget = (): void => {};
    const task = new ClockTask(this.#timeline, plan, () => forget());
    forget = this.#track(
      () => task.clear(),
      () => task.cancel(),
    );
    return { cancel: () => task.cancel() };
  }

  /**
   * @internal Pauses, and makes `position` the present beat. A pattern cannot be wound back, so the timeline goes back
   * to the same place in a bar, and each player goes on when its own place in the bar comes round.
   */
  moveTo(position: number): void {
    const { beat, beatsPerBar } = this.#meter;
    const bars = Math.floor((this.#timeline.beats + MAX_SKIPPED_BEATS - beat - position) / beatsPerBar);
    const origin = beat + bars * beatsPerBar;
    this.#meter = { beat: origin, bar: 0, beatsPerBar };
    this.#timeline.move(origin + position, origin);
  }

  readonly #grid: BeatGrid = {
    nextTimeOnGrid: (quant, phase, beat) => nextOnGrid(beat, quant, phase, this.#meter.beat),
    secondsAt: (beat) => this.#timeline.secondsAt(beat),
  };

  #barAt(beats: number): number {
    const { beat, bar, beatsPerBar } = this.#meter;
    return bar + Math.floor((beats - beat + BEAT_TOLERANCE) / beatsPerBar);
  }

  #track(onClear: () => void, onServerClear: () => void): () => void {
    const { clearListeners } = this.#timeline.sequencer;
    this.#pending.add(onClear);
    clearListeners.add(onServerClear);
    return () => {
      this.#pending.delete(onClear);
      clearListeners.delete(onServerClear);
    };
  }
}
