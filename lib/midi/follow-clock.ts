import type { Timer } from '../async/timers.js';
import { checkBoolean, checkOptions, invalidArgument } from '../errors/index.js';
import { TempoClock } from '../patterns/time/tempo-clock.js';
import { HeardTime } from './heard-time.js';
import { MidiInput } from './input.js';
import { TICKS_PER_BEAT, TICKS_PER_SONG_STEP, type MidiMessage } from './message.js';
import { TickFit } from './tick-fit.js';

/** An error of phase is made up within this many ticks. */
const STEERING_TICKS = 2;
/** Seconds without a tick after which the source has gone. That is a tempo of 5 beats a minute. */
const MAX_SILENCE = 0.5;

/** Options of `followMidiClock`. */
export interface FollowMidiClockOptions {
  /** Default true. With false the first tick is beat 0, for a source that sends no Start or is running already. */
  readonly waitForStart?: boolean;
}

/** Keeps a clock in step with the MIDI clock that an input receives. */
export class MidiClockFollower {
  readonly #clock: TempoClock;
  readonly #stopListening: () => void;
  #fit: TickFit;
  #ticksHeard = 0;
  #lastTickTime = -Infinity;
  /** The song position of the next tick, in ticks. */
  #position = 0;
  #state: 'stopped' | 'starting' | 'running';
  #silenceTimer: Timer | undefined;

  /** @internal */
  constructor(clock: TempoClock, input: MidiInput, waitForStart: boolean) {
    const { sequencer } = clock.timeline;
    sequencer.access.assertOpen();
    this.#clock = clock;
    this.#fit = new TickFit(1 / (clock.tempo * TICKS_PER_BEAT));
    this.#state = waitForStart ? 'stopped' : 'starting';
    const stops = [
      input.listen((message, time) => sequencer.guard(() => this.#handle(message, time))),
      sequencer.access.onEnd(() => this.stop()),
    ];
    this.#stopListening = () => stops.forEach((stop) => stop());
    clock.moveTo(0);
  }

  /** The source's tempo, as measured. It is the clock's own until ticks arrive. */
  get bpm(): number {
    return 60 / (this.#fit.period * TICKS_PER_BEAT);
  }

  /** Leaves the clock to itself: running at the last tempo, or paused. It may be called twice. */
  stop(): void {
    this.#stopListening();
    this.#silenceTimer?.cancel();
  }

  #handle(message: MidiMessage, arrival: number): void {
    switch (message.type) {
      case 'clock':
        return this.#tick(arrival);
      case 'start':
        return this.#moveTo(0, 'starting');
      case 'continue':
        return this.#state === 'stopped' ? this.#moveTo(this.#position, 'starting') : undefined;
      case 'songPosition':
        return this.#moveTo(message.position * TICKS_PER_SONG_STEP, this.#state === 'stopped' ? 'stopped' : 'starting');
      case 'stop':
      case 'reset':
        this.#state = 'stopped';
        return this.#clock.pause();
    }
  }

  #moveTo(position: number, state: 'stopped' | 'starting'): void {
    this.#position = position;
    this.#state = state;
    this.#clock.moveTo(position / TICKS_PER_BEAT);
  }

  #tick(arrival: number): void {
    const { timeline } = this.#clock;
    const { access, isOffline } = timeline.sequencer;
    const time = isOffline ? access.now : arrival;
    // Many sources begin their ticks anew with a Start.
    if (this.#state === 'starting' || time - this.#lastTickTime > MAX_SILENCE)
      this.#fit = new TickFit(this.#fit.period);
    this.#lastTickTime = time;
    const index = this.#ticksHeard++;
    const fit = this.#fit;
    fit.add(index, time);
    // Asked for while stopped too, so that it is well known by the start.
    const lead = isOffline ? 0 : HeardTime.of(access).lead;
    if (this.#state === 'stopped') return;

    const position = this.#position++;
    const timeOf = (beat: number): number =>
      lead + fit.timeOf(index + (beat - timeline.origin) * TICKS_PER_BEAT - position);
    const tempo = this.bpm / 60;
    if (this.#state === 'starting') {
      timeline.setTempo(tempo);
      timeline.resume(timeOf(timeline.origin + position / TICKS_PER_BEAT));
      this.#state = 'running';
    }
    if (!timeline.isPaused) timeline.steer(tempo, STEERING_TICKS / TICKS_PER_BEAT, timeOf);
    this.#silenceTimer?.cancel();
    this.#silenceTimer = access.setTimer(access.now + MAX_SILENCE, () => this.#awaitTicks());
  }

  /** After a stall of this thread, the ticks may only be waiting to be read. */
  #awaitTicks(): void {
    const { sequencer } = this.#clock.timeline;
    this.#silenceTimer = sequencer.access.setTimer(sequencer.access.now + MAX_SILENCE / 10, () => {
      if (this.#state === 'running') sequencer.guard(() => this.#moveTo(this.#position, 'starting'));
    });
  }
}

/** Pauses a clock on beat 0, and lets the MIDI clock that an input receives start, stop, place and pace it. */
export function followMidiClock(
  clock: TempoClock,
  input: MidiInput,
  options: FollowMidiClockOptions = {},
): MidiClockFollower {
  if (!(clock instanceof TempoClock)) throw invalidArgument('the clock of followMidiClock', 'a TempoClock', clock);
  if (!(input instanceof MidiInput)) throw invalidArgument('the input of followMidiClock', 'a MidiInput', input);
  checkOptions('followMidiClock', options, ['waitForStart']);
  return new MidiClockFollower(clock, input, checkBoolean('waitForStart', options.waitForStart ?? true));
}
