import type { Sequencer } from '../time/sequencer.js';
import { TimedValue } from './agenda.js';

/** What applies to every note of one channel of `Voices`. */
export class VoiceChannel {
  readonly pedal: TimedValue<boolean>;
  /** Semitones. */
  readonly bend: TimedValue<number>;
  readonly volume: TimedValue<number>;
  readonly #sequencer: Sequencer;
  readonly #controls = new Map<string, TimedValue<unknown>>();

  constructor(sequencer: Sequencer) {
    this.#sequencer = sequencer;
    this.pedal = new TimedValue(sequencer, false);
    this.bend = new TimedValue(sequencer, 0);
    this.volume = new TimedValue(sequencer, 1);
  }

  setControls(controls: object): void {
    for (const [name, value] of Object.entries(controls)) {
      if (!this.#controls.has(name)) this.#controls.set(name, new TimedValue<unknown>(this.#sequencer, undefined));
      this.#controls.get(name)?.set(value);
    }
  }

  controlAt(name: string, time: number): unknown {
    return this.#controls.get(name)?.at(time);
  }

  get controlNames(): string[] {
    return [...this.#controls.keys()];
  }
}
