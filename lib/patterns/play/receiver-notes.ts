import type { NoteReceiver } from '../events/bind.js';
import type { Sequencer } from '../time/sequencer.js';
import type { Controls } from './chords.js';
import { isInstrument, KEEPS_TIME } from './instrument.js';

interface Held {
  readonly receiver: NoteReceiver;
  readonly onset: number;
  readonly off: () => void;
  isOver: boolean;
}

/** The latest note on each key, of all players. */
const latestNotes = new WeakMap<NoteReceiver, Map<string, Held>>();

/** A player's notes on instruments that know a note only by its pitch and channel. */
export class ReceiverNotes {
  readonly #sequencer: Sequencer;
  readonly #held = new Set<Held>();

  constructor(sequencer: Sequencer) {
    this.#sequencer = sequencer;
  }

  /** Call inside the bundle of `onset`. Gives the function that ends the note. */
  start(receiver: NoteReceiver, controls: Controls, onset: number): (time: number) => void {
    const { access } = this.#sequencer;
    const { note, velocity, channel } = controls as Record<string, number>;
    const key = `${channel} ${note}`;
    const latest = latestNotes.get(receiver) ?? new Map<string, Held>();
    latestNotes.set(receiver, latest);
    // The end of an overlapped note would otherwise end its successor.
    const overlapped = latest.get(key);
    if (overlapped) this.#end(overlapped, onset);
    let isOn = false;
    let isDropped = false;
    access.ifDropped(() => (isDropped = true));
    this.#deliver(receiver, onset, () => {
      if (access.hasEnded || isDropped) return;
      receiver.noteOn(note, velocity, { channel });
      isOn = true;
    });
    const off = (): void => void (isOn && !isDropped && receiver.noteOff(note, { channel }));
    const held = { receiver, onset, off, isOver: false };
    this.#held.add(held);
    latest.set(key, held);
    return (time) => {
      this.#held.delete(held);
      if (latest.get(key) === held) latest.delete(key);
      this.#end(held, time);
    };
  }

  /** The engine has dropped every node. What keeps time by itself has heard of that too. */
  releaseAll(): void {
    for (const held of this.#held) {
      if (!(KEEPS_TIME in held.receiver)) this.#sequencer.guard(() => this.#end(held, this.#sequencer.time));
      held.isOver = true;
    }
    this.#held.clear();
  }

  #end(held: Held, time: number): void {
    if (held.isOver) return;
    held.isOver = true;
    const sequencer = this.#sequencer;
    const { clearCount } = sequencer;
    if (this.#isToldAhead(held.receiver))
      sequencer.access.ifDropped(() => (held.isOver = sequencer.clearCount !== clearCount));
    this.#deliver(held.receiver, Math.max(time, held.onset), held.off);
  }

  #isToldAhead(receiver: NoteReceiver): boolean {
    return KEEPS_TIME in receiver || (isInstrument(receiver) && receiver.server === this.#sequencer.server);
  }

  /** A receiver that cannot be told ahead of time hears of a note when the engine gets there. */
  #deliver(receiver: NoteReceiver, time: number, send: () => void): void {
    const sequencer = this.#sequencer;
    // Even for a time that has come it takes a bundle, which is how an output knows to add the latency.
    if (KEEPS_TIME in receiver && sequencer.access.bundleTime !== time) sequencer.access.schedule(time, send);
    else if (this.#isToldAhead(receiver)) sequencer.sendAt(time, send);
    else sequencer.atLatest(time, send);
  }
}
