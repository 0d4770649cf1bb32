import { checkFunction, checkNumber, checkOptions, checkPositive, invalidArgument } from '../../errors/index.js';
import type { Scheduled, Server } from '../../server/index.js';
import { Player, type Playable, type PlayOptions } from '../play/player.js';
import { nextOnGrid, BEAT_TOLERANCE } from '../values/arithmetic.js';
import { Sequencer } from './sequencer.js';
import { checkQuant } from './quant.js';
import { Timeline } from './timeline.js';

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
}

/** Musical time on a server's sample clock. Beat 0 is the moment it is made. A reboot or a quit ends it. */
export class TempoClock {
  readonly server: Server;
  readonly #timeline: Timeline;
  /** What `clear` ends. */
  readonly #pending = new Set<() => void>();
  #meter: { readonly beat: number; readonly bar: number; readonly beatsPerBar: number };

  constructor(server: Server, options: TempoClockOptions = {}) {
    const sequencer = Sequencer.of(server, 'TempoClock');
    checkOptions('TempoClock', options, ['tempo', 'bpm', 'beatsPerBar', 'lookAhead']);
    const { tempo, bpm, beatsPerBar = 4, lookAhead = 0.1 } = options;
    if (tempo !== undefined && bpm !== undefined)
      throw invalidArgument('TempoClock', 'tempo or bpm, not both,', options);
    const perSecond = bpm === undefined ? checkPositive('tempo', tempo ?? 1) : checkPositive('bpm', bpm) / 60;
    this.server = server;
    this.#meter = { beat: 0, bar: 0, beatsPerBar: checkPositive('beatsPerBar', beatsPerBar) };
    this.#timeline = new Timeline(sequencer, checkNumber('lookAhead', lookAhead, 0, 60), perSecond);
  }

  get lookAhead(): number {
    return this.#timeline.lookAhead;
  }

  /** In a task or a routine, its own beat. Elsewhere the first beat that can still be met: live, that is ahead of what is heard. */
  get beats(): number {
    return this.#timeline.beats;
  }

  /** `beats` as a time for `server.at`. */
  get seconds(): number {
    return this.#timeline.map.secondsAt(this.beats);
  }

  /** Beats per second. A change counts from `beats` on, for all that waits, the ends of notes included. */
  get tempo(): number {
    return this.#timeline.map.tempoAt(this.beats);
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

  /** A change starts a new bar at `beats`, and quantising counts from there. */
  get beatsPerBar(): number {
    return this.#meter.beatsPerBar;
  }

  set beatsPerBar(beatsPerBar: number) {
    checkPositive('beatsPerBar', beatsPerBar);
    const beat = this.beats;
    this.#meter = { beat, bar: this.#barAt(this.nextBar(beat)), beatsPerBar };
  }

  /** The number of the bar that holds `beats`, from 0. */
  get bar(): number {
    return this.#barAt(this.beats);
  }

  get beatInBar(): number {
    const { beats } = this;
    const { beat, bar, beatsPerBar } = this.#meter;
    return Math.max(0, beats - beat - (this.#barAt(beats) - bar) * beatsPerBar);
  }

  /** The first bar line that is not before `beat`. */
  nextBar(beat: number = this.beats): number {
    return this.nextTimeOnGrid(this.beatsPerBar, 0, beat);
  }

  /** The first multiple of `quant`, shifted by `phase`, that is not before `beat`. */
  nextTimeOnGrid(quant = 1, phase = 0, beat: number = this.beats): number {
    return nextOnGrid(checkNumber('beat', beat), ...checkQuant([quant, phase]), this.#meter.beat);
  }

  /** The time of a beat that has not been heard yet, if the tempo stays. */
  beatsToSeconds(beat: number): number {
    return this.#timeline.map.secondsAt(checkNumber('beat', beat));
  }

  /** The beat at a time. With `server.now`, the one that is being heard. */
  secondsToBeats(seconds: number): number {
    return this.#timeline.map.beatAt(checkNumber('seconds', seconds));
  }

  /** Calls `task` ahead of a beat, and what it sends runs on that beat's sample. A beat that has passed means at once. */
  at(beat: number, task: (beat: number) => unknown): Scheduled {
    checkFunction('the task of a clock', task);
    const timeline = this.#timeline;
    const { access } = timeline.sequencer;
    access.assertOpen();
    const hasPassed = timeline.frameAt(checkNumber('beat', beat)) < timeline.sequencer.frameAt(timeline.sequencer.time);
    const when = hasPassed ? Math.max(beat, this.beats) : beat;
    timeline.checkProgress(when);
    const scheduled = timeline.add(when, (seconds) => {
      forget();
      access.schedule(seconds, () => task(when));
    });
    const cancel = (): boolean => {
      forget();
      return scheduled.cancel();
    };
    const forget = this.#track(cancel, cancel);
    return { cancel };
  }

  /** As `at`, this many beats after `beats`. */
  after(beats: number, task: (beat: number) => unknown): Scheduled {
    return this.at(this.beats + checkNumber('beats', beats, 0), task);
  }

  /** Plays a pattern of events, or a routine: a generator that yields the beats to wait, or events to play. */
  play(source: Playable, options: PlayOptions = {}): Player {
    let forget = (): void => {};
    const player = new Player(this, this.#timeline, source, options, () => forget());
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
