import { checkOptions, checkSignal, invalidArgument } from '../../errors/index.js';
import type { Scheduled } from '../../server/index.js';
import { toEvent } from '../events/event-stream.js';
import { deltaOf, isEvent, type Keys, type NoteEvent } from '../events/event.js';
import type { Scope } from '../events/scope.js';
import { checkQuant, type Quant } from '../time/quant.js';
import { outputLatency } from '../time/sequencer.js';
import { MAX_STEPS_IN_ONE_SAMPLE, stuckInTime, type Timeline, type TimelineListener } from '../time/timeline.js';
import { BEAT_TOLERANCE, Total } from '../values/arithmetic.js';
import { Context, type BeatGrid } from '../values/context.js';
import type { Series } from '../values/pattern.js';
import { checkSeed } from '../values/random.js';
import { isRestValue, type Rest } from '../values/rest.js';
import { isSeries, Stream } from '../values/stream.js';
import { Ending } from './ending.js';
import { EventSender } from './event-sender.js';

/** What a clock plays: events, beats to wait, or a mixture; or one event by itself. */
export type Playable = Series<NoteEvent | Rest | number> | NoteEvent;

/** Options of `TempoClock.play`. */
export interface PlayOptions {
  /** Default 0: at once. */
  readonly quant?: Quant;
  /** Keys that every event starts with, such as `group` or `out`. */
  readonly event?: NoteEvent;
  /** Seeds every random pattern in it that has no seed of its own. */
  readonly seed?: number;
  /** Stops the player. */
  readonly signal?: AbortSignal;
}

/** A pattern or a routine that is playing on a clock. */
export class Player {
  readonly #grid: BeatGrid;
  readonly #timeline: Timeline;
  readonly #stream: Stream<unknown>;
  readonly #context: Context;
  readonly #input: Keys;
  readonly #eventSender: EventSender;
  readonly #ending: Ending;
  readonly #letGo: () => void;
  #beats: Total;
  #hasBegun = false;
  #next: Scheduled | undefined;
  /** The beat of each stop that waits. There may be several, since the bundle that asked for one can be cancelled. */
  readonly #stops = new Map<Scheduled, number>();
  #stopBeat = Infinity;
  #isClosed = false;

  /** @internal `onIdle` is called when it has nothing left to stop. */
  constructor(grid: BeatGrid, timeline: Timeline, source: Playable, options: PlayOptions, onIdle: () => void) {
    checkOptions('play', options, ['quant', 'event', 'seed', 'signal']);
    const { quant = 0, event = {}, seed, signal } = options;
    if (!isSeries(source) && (!isEvent(source) || Symbol.asyncIterator in source)) {
      throw invalidArgument('play', 'a pattern, an event, or a generator function that is not async', source);
    }
    if (!isEvent(event)) throw invalidArgument('the event option of play', 'an object of keys', event);
    if (seed !== undefined) checkSeed('seed', seed);
    checkSignal('play', signal);
    const { sequencer } = timeline;
    sequencer.access.assertOpen();
    const findStart = (): number => grid.nextTimeOnGrid(...checkQuant(quant), timeline.beats);
    const start = findStart();
    timeline.checkProgress(start);

    const abort = (): void => this.stop();
    const listener: TimelineListener = {
      paused: (time) => this.#eventSender.releaseSounding(time),
      moved: () => {
        if (this.#hasBegun || !this.#next?.cancel()) return;
        this.#beats = new Total(findStart());
        this.#next = timeline.add(this.#beats.value, this.#step);
      },
    };
    this.#grid = grid;
    this.#timeline = timeline;
    this.#stream = new Stream(isSeries(source) ? source : [source].values());
    this.#input = { ...(event as Keys) };
    this.#beats = new Total(start);
    this.#ending = new Ending(sequencer);
    this.#letGo = () => {
      signal?.removeEventListener('abort', abort);
      timeline.listeners.delete(listener);
      for (const stop of this.#stops.keys()) stop.cancel();
      this.#stopBeat = -Infinity;
      onIdle();
    };
    this.#eventSender = new EventSender(timeline, (time) => {
      this.#letGo();
      // MIDI leaves when its moment is heard, and an output may be closed as soon as this has ended.
      sequencer.atLatest(time + outputLatency(sequencer.access), () => this.#ending.settle());
    });
    this.#context = new Context(seed, grid);
    this.#context.onScopeEnd = (scope) => this.#eventSender.endScope(scope as Scope, this.#context.beat);
    this.#next = timeline.add(start, this.#step);
    signal?.addEventListener('abort', abort);
    timeline.listeners.add(listener);
    sequencer.access.ifDropped(() => {
      // Its start may lie before the clock's present, which is a look-ahead away.
      this.#next?.cancel();
      this.#stopAt(timeline.beats);
    });
  }

  /** True until `ended` settles. */
  get isPlaying(): boolean {
    return !this.#ending.isOver;
  }

  /**
   * Resolves when the engine has released the last note and freed what the pattern made, whether it ran out or was
   * stopped. Releases may still be ringing. Rejects with whatever the pattern threw.
   */
  get ended(): Promise<void> {
    return this.#ending.promise;
  }

  /** Releases its notes and frees what it made, at once or at the next beat of a grid. */
  stop(options: { readonly quant?: Quant } = {}): void {
    checkOptions('stop', options, ['quant']);
    this.#stopAt(this.#grid.nextTimeOnGrid(...checkQuant(options.quant ?? 0), this.#timeline.beats));
  }

  /** @internal */
  stopAtTime(seconds: number): void {
    this.#stopAt(Math.max(this.#timeline.beats, this.#timeline.beatAt(seconds)));
  }

  /** @internal Unlike `ended`, this leaves a failure to be reported. */
  whenOver(callback: () => void): void {
    this.#ending.whenOver(callback);
  }

  /** @internal The engine has dropped every node. */
  abandon(): void {
    this.#letGo();
    this.#eventSender.abandon();
    if (!this.#isClosed) this.#timeline.sequencer.guard(() => this.#closeStream(this.#timeline.beats));
    this.#ending.settle();
  }

  #stopAt(beat: number): void {
    if (this.#stopBeat === -Infinity) return;
    this.#stopBeat = Math.min(this.#stopBeat, beat);
    const stop = this.#timeline.addEnding(beat, (time) => {
      const wasClosed = this.#isClosed;
      try {
        if (!wasClosed) this.#timeline.sequencer.access.schedule(time, () => this.#closeStream(beat));
      } catch (error) {
        this.#ending.fail(error);
      }
      this.#eventSender.releaseNotes(time);
      if (!wasClosed) this.#eventSender.close(time);
    });
    this.#stops.set(stop, beat);
    this.#timeline.sequencer.access.ifDropped(() => {
      if (!stop.cancel()) return;
      this.#stops.delete(stop);
      this.#stopBeat = Math.min(...this.#stops.values());
    });
  }

  #closeStream(beat: number): void {
    this.#isClosed = true;
    this.#next?.cancel();
    this.#context.enter(beat, () => this.#stream[Symbol.dispose]());
  }

  readonly #pull = (): unknown => this.#stream.pass(this.#input);

  /** All that falls on one sample is one bundle, so a step that throws sends nothing. */
  readonly #step = (time: number): void => {
    try {
      this.#timeline.sequencer.access.schedule(time, () => this.#playSample());
    } catch (error) {
      this.#ending.fail(error);
      return this.#stopAt(this.#timeline.beats);
    }
    if (this.#isClosed) this.#eventSender.close(time);
  };

  #playSample(): void {
    this.#hasBegun = true;
    const timeline = this.#timeline;
    let beat = this.#beats.value;
    const frame = timeline.frameAt(beat);
    for (let steps = 0; timeline.frameAt(beat) <= frame; steps++) {
      if (beat >= this.#stopBeat - BEAT_TOLERANCE) return;
      if (steps === MAX_STEPS_IN_ONE_SAMPLE) throw stuckInTime('A player');
      const value = this.#context.enter(beat, this.#pull);
      if (value === undefined) return void (this.#isClosed = true);
      beat = this.#beats.add(this.#perform(value, beat));
    }
    this.#next = timeline.add(beat, this.#step);
  }

  /** Gives the beats to wait. */
  #perform(value: unknown, beat: number): number {
    if (typeof value === 'number' && value >= 0) return value;
    if (!isEvent(value) && !isRestValue(value)) {
      throw invalidArgument('what a player is given', 'an event, or a number of beats of at least 0', value);
    }
    const event = toEvent(value, this.#input) as Keys;
    const delta = deltaOf(event);
    this.#eventSender.play(event, beat);
    return delta;
  }
}
