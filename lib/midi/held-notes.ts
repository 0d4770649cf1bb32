import { CONTROLLER, type MidiMessage } from './message.js';

/** Remembers the keys and pedals that messages have pressed, so that exactly those can be let go. */
export class HeldNotes {
  readonly #endings = new Map<string, MidiMessage>();

  note(message: MidiMessage): void {
    if (message.type === 'noteOn' || message.type === 'noteOff') {
      const { channel, note, velocity } = message;
      const isDown = message.type === 'noteOn' && velocity > 0;
      this.#hold(`${channel} ${note}`, isDown, { type: 'noteOff', channel, note, velocity: 0 });
    } else if (message.type === 'controlChange' && message.controller === CONTROLLER.sustain) {
      this.#hold(`${message.channel} pedal`, message.value >= 64, { ...message, value: 0 });
    }
  }

  copy(): HeldNotes {
    const copy = new HeldNotes();
    for (const [key, ending] of this.#endings) copy.#endings.set(key, ending);
    return copy;
  }

  get isEmpty(): boolean {
    return this.#endings.size === 0;
  }

  /** The messages that end them all. */
  takeEndings(): MidiMessage[] {
    const endings = [...this.#endings.values()];
    this.#endings.clear();
    return endings;
  }

  #hold(key: string, isDown: boolean, ending: MidiMessage): void {
    if (isDown) this.#endings.set(key, ending);
    else this.#endings.delete(key);
  }
}
