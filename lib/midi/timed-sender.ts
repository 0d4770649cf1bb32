import type { Timer } from '../async/timers.js';
import { outputLatency, report } from '../patterns/time/sequencer.js';
import type { ServerAccess } from '../server/access.js';
import { HeardTime } from './heard-time.js';
import { HeldNotes } from './held-notes.js';
import { encodeMidi, type MidiMessage } from './message.js';

/** How early a port gets a message. No earlier, since the system's clock drifts from the sound card's. */
const PORT_LEAD_SECONDS = 1;
/** How long after its time a port has surely sent a message. */
export const SETTLING_SECONDS = 0.1;

/** Where bytes go. */
export interface Destination {
  send(bytes: Uint8Array): unknown;
  /** Of a port that keeps time itself, in milliseconds on `performance.now()`. Gives a function that withdraws them. */
  readonly sendAt?: (bytes: Uint8Array, time: number) => () => boolean;
}

interface Waiting {
  readonly access: ServerAccess;
  /** On the sample clock. */
  readonly time: number;
  readonly message: MidiMessage;
  readonly bytes: Uint8Array;
  timer?: Timer;
  /** Once the port holds it: its time on `performance.now()`, and how to take it back. */
  leavesAt: number;
  takeBack?: () => boolean;
}

/** Sends messages at once, or when a moment of an engine is heard, and knows which notes they have left sounding. */
export class TimedSender {
  readonly #destination: Destination;
  readonly #held = new HeldNotes();
  readonly #waiting = new Set<Waiting>();
  /** Those of them that the port holds, in the order handed over. */
  readonly #handed = new Set<Waiting>();
  /** The engines whose reset or end must end the notes, and how to stop listening to each. */
  readonly #watched = new Map<ServerAccess, () => void>();

  constructor(destination: Destination) {
    this.#destination = destination;
  }

  send(message: MidiMessage): void {
    this.#settleDue();
    this.#destination.send(encodeMidi(message));
    this.#held.note(message);
    this.#unwatchIfIdle();
  }

  /** Gives the function that withdraws it. */
  sendAt(access: ServerAccess, time: number, message: MidiMessage): () => void {
    const waiting: Waiting = { access, time, message, bytes: encodeMidi(message), leavesAt: Infinity };
    this.#waiting.add(waiting);
    this.#watch(access);
    const handOver = (): void => this.#handOver(waiting);
    if (this.#destination.sendAt === undefined || access.info.driver === 'offline') this.#awaitDue(waiting);
    else if (time - PORT_LEAD_SECONDS > access.now) this.#step(waiting, time - PORT_LEAD_SECONDS, handOver);
    else this.#guard(waiting, handOver);
    return () => this.#withdraw(waiting);
  }

  /** Ends each note and lifts each pedal that has been sent. */
  endNotes(): void {
    this.#settleDue();
    for (const message of this.#held.takeEndings()) this.send(message);
  }

  /** As `endNotes`, for a later moment. Gives the function that withdraws that. */
  endNotesAt(access: ServerAccess, time: number): () => void {
    const held = this.#held.copy();
    const earlier = [...this.#waiting].filter((other) => other.access === access && other.time <= time);
    for (const { message } of earlier.sort((a, b) => a.time - b.time)) held.note(message);
    const withdrawals = held.takeEndings().map((message) => this.sendAt(access, time, message));
    return () => withdrawals.forEach((withdraw) => withdraw());
  }

  /** Withdraws what waits for one engine, or for any, and ends the notes. */
  clear(access?: ServerAccess): void {
    this.#settleDue();
    for (const waiting of this.#waiting) if ((access ?? waiting.access) === waiting.access) this.#withdraw(waiting);
    this.endNotes();
  }

  #step(waiting: Waiting, time: number, work: () => void): void {
    waiting.timer = waiting.access.setTimer(time, () => this.#guard(waiting, work));
  }

  #guard(waiting: Waiting, work: () => void): void {
    try {
      work();
    } catch (error) {
      this.#forget(waiting);
      report(waiting.access, error);
    }
  }

  #awaitDue(waiting: Waiting): void {
    const { access, time, bytes } = waiting;
    const send = (): void => {
      this.#destination.send(bytes);
      this.#settle(waiting);
    };
    this.#step(waiting, time + outputLatency(access), send);
  }

  #handOver(waiting: Waiting): void {
    const { access, time, bytes } = waiting;
    let at = (time - HeardTime.of(access).lead) * 1000;
    // The estimate wavers, and must not let a message pass an earlier one.
    for (const other of this.#handed) {
      if (other.access === access && other.time <= time) at = Math.max(at, other.leavesAt);
    }
    waiting.takeBack = this.#destination.sendAt?.(bytes, at);
    waiting.leavesAt = at;
    this.#handed.add(waiting);
    this.#step(waiting, time + outputLatency(access) + SETTLING_SECONDS, () => this.#settleDue());
  }

  #withdraw(waiting: Waiting): void {
    if (!this.#waiting.has(waiting)) return;
    if (waiting.takeBack?.() === false) this.#settle(waiting);
    else this.#forget(waiting);
  }

  /** Takes note of what the port has sent by now, in the order in which it left. */
  #settleDue(): void {
    if (this.#handed.size === 0) return;
    const now = performance.now();
    const due = [...this.#handed].filter(({ leavesAt }) => leavesAt <= now);
    for (const waiting of due.sort((a, b) => a.leavesAt - b.leavesAt)) this.#settle(waiting);
  }

  /** It has left. */
  #settle(waiting: Waiting): void {
    this.#held.note(waiting.message);
    this.#forget(waiting);
  }

  #forget(waiting: Waiting): void {
    waiting.timer?.cancel();
    this.#waiting.delete(waiting);
    this.#handed.delete(waiting);
    this.#unwatchIfIdle();
  }

  #watch(access: ServerAccess): void {
    if (this.#watched.has(access)) return;
    const clear = (): void => {
      try {
        this.clear(access);
      } catch (error) {
        report(access, error);
      }
    };
    const stops = [access.onReset(clear), access.onEnd(clear)];
    this.#watched.set(access, () => stops.forEach((stop) => stop()));
  }

  #unwatchIfIdle(): void {
    if (this.#waiting.size > 0 || !this.#held.isEmpty) return;
    for (const stop of this.#watched.values()) stop();
    this.#watched.clear();
  }
}
