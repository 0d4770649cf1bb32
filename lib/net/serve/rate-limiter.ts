import { Queue } from '../../async/queue.js';
import type { Peer } from '../sockets/peer.js';

const MiB = 1024 * 1024;
/** What keeping a packet or running a message costs, besides its bytes. */
export const OVERHEAD_BYTES = 512;
/** Past this, TCP holds the client back. */
const HOLD_BYTES = MiB;
/** Past these, datagrams are dropped. */
const MAX_WAITING_BYTES = 32 * MiB;
const MAX_WAITING_BYTES_OF_ALL = 128 * MiB;
/** What one client may have in the engine's queue, which is what the application's next command may wait behind. */
const MAX_RUNNING_BYTES = 256 * 1024;
/** The part of the JavaScript thread that one client may take, and how far it may overdraw that in a burst. */
const TIME_SHARE = 1 / 3;
const BURST_MS = 5;
const SLOWEST_BYTES_PER_MS = 2048;

/** Queues one client's packets, and lets them through only as fast as is fair to the others. */
export class RateLimiter {
  readonly #peer: Peer;
  readonly #all: { waitingBytes: number };
  readonly #run: (packet: Buffer) => void;
  readonly #waiting = new Queue<Buffer>();
  #waitingBytes = 0;
  #runningBytes = 0;
  #debt = 0;
  #debtAt = 0;
  #isPending = false;
  #onIdle: (() => void) | undefined;

  constructor(peer: Peer, all: { waitingBytes: number }, run: (packet: Buffer) => void) {
    this.#peer = peer;
    this.#all = all;
    this.#run = run;
  }

  get isIdle(): boolean {
    return this.#waiting.size === 0 && this.#runningBytes === 0;
  }

  /** False if the packet was dropped. */
  add(packet: Buffer): boolean {
    // Those who fill the common limit must not shut out a client that asks for little.
    const limit = this.#all.waitingBytes > MAX_WAITING_BYTES_OF_ALL ? 16 * OVERHEAD_BYTES : MAX_WAITING_BYTES;
    if (this.#peer.address.protocol === 'udp' && this.#waitingBytes > limit) return false;
    this.#waiting.push(packet);
    this.#count(packet.length + OVERHEAD_BYTES);
    if (!this.#isPending) this.#pump();
    return true;
  }

  /** Counts a command as under way, until `finished`. */
  started(bytes: number): void {
    this.#runningBytes += bytes;
  }

  finished(bytes: number): void {
    this.#runningBytes -= bytes;
    if (this.#isPending || (this.#waiting.size === 0 && !this.#onIdle)) return;
    this.#isPending = true;
    setImmediate(this.#pump);
  }

  whenIdle(call: () => void): void {
    this.#onIdle = call;
    this.finished(0);
  }

  #count(bytes: number): void {
    const wasFull = this.#waitingBytes > HOLD_BYTES;
    this.#waitingBytes += bytes;
    this.#all.waitingBytes += bytes;
    if (wasFull !== this.#waitingBytes > HOLD_BYTES) this.#peer.hold(!wasFull);
  }

  readonly #pump = (): void => {
    this.#isPending = true;
    while (this.#waiting.size > 0 && this.#runningBytes < MAX_RUNNING_BYTES) {
      const start = performance.now();
      this.#debt = Math.max(0, this.#debt - (start - this.#debtAt) * TIME_SHARE);
      this.#debtAt = start;
      // A client that does not read its replies gets no more of them made.
      if (this.#debt > BURST_MS || this.#peer.unsentBytes > HOLD_BYTES) return void setTimeout(this.#pump, BURST_MS);
      const packet = this.#waiting.shift()!;
      this.#count(-packet.length - OVERHEAD_BYTES);
      this.#run(packet);
      // Bounded, so that a pause of the whole process is not held against whoever happened to be served.
      this.#debt += Math.min(performance.now() - start, BURST_MS / 2 + packet.length / SLOWEST_BYTES_PER_MS);
    }
    this.#isPending = false;
    if (this.isIdle) this.#onIdle?.();
  };
}
