import { Voices } from '../live/voices.js';
import type { NoteReceiver } from '../events/bind.js';
import type { Sequencer } from '../time/sequencer.js';
import type { Controls } from './chords.js';

export function isReceiver(instrument: unknown): instrument is NoteReceiver {
  const { noteOn, noteOff } = Object(instrument) as Partial<NoteReceiver>;
  return typeof noteOn === 'function' && typeof noteOff === 'function';
}

interface Held {
  readonly receiver: NoteReceiver;
  readonly key: string;
  readonly onset: number;
  readonly off: () => void;
}

/** A player's notes on instruments that know a note only by its pitch and channel. */
export class ReceiverNotes {
  readonly #sequencer: Sequencer;
  readonly #held = new Set<Held>();

  constructor(sequencer: Sequencer) {
    this.#sequencer = sequencer;
  }

  start(receiver: NoteReceiver, controls: Controls, onset: number): (time: number) => void {
    const { note, velocity, channel } = controls as Record<string, number>;
    const key = `${channel} ${note}`;
    // The end of an overlapped note would otherwise end its successor.
    for (const other of this.#held) if (other.receiver === receiver && other.key === key) this.#end(other, onset);
    let isOn = false;
    this.#deliver(receiver, onset, () => {
      if (this.#sequencer.access.hasEnded) return;
      receiver.noteOn(note, velocity, { channel });
      isOn = true;
    });
    const held = { receiver, key, onset, off: () => void (isOn && receiver.noteOff(note, { channel })) };
    this.#held.add(held);
    return (time) => this.#end(held, time);
  }

  releaseAll(): void {
    for (const held of this.#held) this.#sequencer.guard(() => this.#end(held, this.#sequencer.time));
  }

  #end(held: Held, time: number): void {
    if (this.#held.delete(held)) this.#deliver(held.receiver, Math.max(time, held.onset), held.off);
  }

  /** Only `Voices` can be told ahead of time; anything else hears of a note when the engine gets there. */
  #deliver(receiver: NoteReceiver, time: number, send: () => void): void {
    if (receiver instanceof Voices) this.#sequencer.sendAt(time, send);
    else this.#sequencer.atLatest(time, send);
  }
}
