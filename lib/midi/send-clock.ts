import { checkOptions, invalidArgument } from '../errors/index.js';
import { checkQuant, type Quant } from '../patterns/time/quant.js';
import { TempoClock } from '../patterns/time/tempo-clock.js';
import type { Timeline, TimelineListener } from '../patterns/time/timeline.js';
import { nextOnGrid } from '../patterns/values/arithmetic.js';
import type { Scheduled } from '../server/index.js';
import { TICKS_PER_BEAT, TICKS_PER_SONG_STEP, type MidiMessage } from './message.js';
import { MidiOutput } from './output.js';

const SONG_STEPS = 16_384;

/** Options of `sendMidiClock`. */
export interface SendMidiClockOptions {
  /** When the Start is sent. By default, on the next bar line. */
  readonly quant?: Quant;
}

/** Sends a clock's time as MIDI clock. */
export class MidiClockSender {
  readonly #timeline: Timeline;
  readonly #output: MidiOutput;
  readonly #stopListening: () => void;
  /** The steady beat of song position 0, and the number of the next tick from there. */
  #origin: number;
  #tick = 0;
  /** What must come before the next tick. Empty while the receiver runs. */
  #opening: MidiMessage[] = [{ type: 'start' }];
  #next: Scheduled | undefined;
  #isStopped = false;

  /** @internal */
  constructor(timeline: Timeline, output: MidiOutput, start: number) {
    const { access, clearListeners } = timeline.sequencer;
    access.assertOpen();
    this.#timeline = timeline;
    this.#output = output;
    this.#origin = timeline.swing.toSteady(start);
    const listener: TimelineListener = { paused: (time) => this.#halt(time), moved: () => this.#move() };
    // A reset withdraws the ticks that were on their way, so the receiver could only go on out of step.
    const onClear = (): void => {
      if (!output.isClosed) output.send({ type: 'stop' });
      this.#end();
    };
    timeline.listeners.add(listener);
    clearListeners.add(onClear);
    this.#stopListening = () => {
      timeline.listeners.delete(listener);
      clearListeners.delete(onClear);
    };
    access.ifDropped(() => this.stop());
    this.#awaitTick();
  }

  /** Sends a Stop, and no more ticks. It may be called twice. */
  stop(): void {
    const timeline = this.#timeline;
    if (this.#isStopped) return;
    const stopping = timeline.addEnding(timeline.beats, (time) => {
      this.#halt(time);
      this.#end();
    });
    timeline.sequencer.access.ifDropped(() => stopping.cancel());
  }

  #end(): void {
    this.#isStopped = true;
    this.#next?.cancel();
    this.#stopListening();
  }

  #send(time: number, messages: readonly MidiMessage[]): void {
    if (this.#output.isClosed) return this.#end();
    for (const message of messages) this.#output.sendAt(this.#timeline.sequencer.access, time, message);
  }

  /** Ticks do not swing: the receiver has a swing of its own. */
  #awaitTick(): void {
    const timeline = this.#timeline;
    this.#next = timeline.add(timeline.swing.fromSteady(this.#origin + this.#tick / TICKS_PER_BEAT), (time) => {
      this.#send(time, [...this.#opening.splice(0), { type: 'clock' }]);
      this.#tick++;
      if (!this.#isStopped) this.#awaitTick();
    });
  }

  #halt(time: number): void {
    if (this.#opening.length > 0 || this.#isStopped) return;
    this.#send(time, [{ type: 'stop' }]);
    this.#opening = [{ type: 'continue' }];
  }

  #move(): void {
    const { origin, swing, beats } = this.#timeline;
    const steps = ((swing.toSteady(beats) - origin) * TICKS_PER_BEAT) / TICKS_PER_SONG_STEP;
    const step = Math.max(0, nextOnGrid(steps, 1));
    this.#origin = origin;
    this.#tick = step * TICKS_PER_SONG_STEP;
    this.#opening =
      step === 0 ? [{ type: 'start' }] : [{ type: 'songPosition', position: step % SONG_STEPS }, { type: 'continue' }];
    this.#next?.cancel();
    this.#awaitTick();
  }
}

/** Sends a Start and then 24 ticks a beat, a Stop when the clock pauses, and a Continue when it resumes. */
export function sendMidiClock(
  clock: TempoClock,
  output: MidiOutput,
  options: SendMidiClockOptions = {},
): MidiClockSender {
  if (!(clock instanceof TempoClock)) throw invalidArgument('the clock of sendMidiClock', 'a TempoClock', clock);
  if (!(output instanceof MidiOutput)) throw invalidArgument('the output of sendMidiClock', 'a MidiOutput', output);
  checkOptions('sendMidiClock', options, ['quant']);
  const start = clock.nextTimeOnGrid(...checkQuant(options.quant ?? clock.beatsPerBar));
  return new MidiClockSender(clock.timeline, output, start + clock.timeline.origin);
}
