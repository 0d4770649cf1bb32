import { Voices } from '../live/voices.js';
import type { NoteReceiver } from '../events/bind.js';
import type { Conductor } from '../time/conductor.js';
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
  private readonly held = new Set<Held>();

  constructor(private readonly conductor: Conductor) {}

  start(receiver: NoteReceiver, controls: Controls, onset: number): (time: number) => void {
    const { note, velocity, channel } = controls as Record<string, number>;
    const key = `${channel} ${note}`;
    // The end of an overlapped note would otherwise end its successor.
    for (const other of this.held) if (other.receiver === receiver && other.key === key) this.end(other, onset);
    let isOn = false;
    this.deliver(receiver, onset, () => {
      if (this.conductor.session.hasEnded) return;
      receiver.noteOn(note, velocity, { channel });
      isOn = true;
    });
    const held = { receiver, key, onset, off: () => void (isOn && receiver.noteOff(note, { channel })) };
    this.held.add(held);
    return (time) => this.end(held, time);
  }

  releaseAll(): void {
    for (const held of this.held) this.conductor.guard(() => this.end(held, this.conductor.time));
  }

  private end(held: Held, time: number): void {
    if (this.held.delete(held)) this.deliver(held.receiver, Math.max(time, held.onset), held.off);
  }

  /** Only `Voices` can be told ahead of time; anything else hears of a note when the engine gets there. */
  private deliver(receiver: NoteReceiver, time: number, send: () => void): void {
    if (receiver instanceof Voices) this.conductor.sendAt(time, send);
    else this.conductor.atLatest(time, send);
  }
}
