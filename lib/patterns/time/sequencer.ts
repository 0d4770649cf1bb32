import { accessOf, type ChunkHook, type ServerAccess } from '../../server/access.js';
import { describe, invalidArgument, ScsynthError } from '../../errors/index.js';
import { Server } from '../../server/index.js';

/** A clock with tasks to run. */
export interface Part {
  /** Seconds of its first task. */
  readonly nextTime: number;
  readonly lookAhead: number;
  runNext(): void;
}

/** Seconds from the engine computing a frame until that is heard. */
export function outputLatency({ info }: ServerAccess): number {
  return info.outputLatency ?? 0;
}

/** Makes a `fail` event of an error that has no caller to be thrown to. */
export function report(access: ServerAccess, error: unknown): void {
  // A quit is no failure of whatever it interrupts.
  if (error instanceof ScsynthError && error.code === 'SERVER_QUIT') return;
  if (error instanceof ScsynthError) return access.events.fail(error);
  const message = `A scheduled function threw: ${error instanceof Error ? error.message : describe(error)}`;
  access.events.fail(new ScsynthError('COMMAND_FAILED', message, { cause: error }));
}

const sequencers = new WeakMap<ServerAccess, Sequencer>();

/** What all the clocks and players of one run of an engine share. */
export class Sequencer {
  readonly server: Server;
  readonly access: ServerAccess;
  readonly isOffline: boolean;
  /** Seconds from `now` within which a command may not reach the engine in time. */
  readonly margin: number;
  readonly blockSeconds: number;
  /** Called when a reset, a reboot or a quit takes every node away. */
  readonly clearListeners = new Set<() => void>();
  /** How often that has happened, for what cannot keep a listener because nothing ever ends it. */
  clearCount = 0;
  readonly #parts = new Set<Part>();
  readonly #owed = new Set<() => void>();
  readonly #preparing = new Set<Promise<unknown>>();
  readonly #hook: ChunkHook;
  #heldNow: number | undefined;

  private constructor(server: Server) {
    const access = accessOf(server);
    const { driver, periodSize, blockSize, sampleRate } = access.info;
    this.server = server;
    this.access = access;
    this.isOffline = driver === 'offline';
    this.margin = this.isOffline ? 0 : (2 * Math.max(periodSize, blockSize)) / sampleRate;
    this.blockSeconds = blockSize / sampleRate;
    const clear = (): void => {
      this.clearCount++;
      for (const listener of [...this.clearListeners]) this.guard(listener);
    };
    access.onReset(clear);
    access.onEnd(() => {
      clear();
      for (const pay of this.#owed) pay();
    });
    this.#hook = this.#offlineHook();
  }

  static of(server: Server, owner: string): Sequencer {
    if (!(server instanceof Server)) throw invalidArgument(`the first argument of ${owner}`, 'a Server', server);
    const access = accessOf(server);
    access.assertOpen();
    if (!sequencers.has(access)) sequencers.set(access, new Sequencer(server));
    return sequencers.get(access) as Sequencer;
  }

  /** Where the engine is. Offline, `server.now` may lie inside a block that has been computed whole. */
  get now(): number {
    const { now, info } = this.access;
    if (!this.isOffline) return now;
    return (Math.ceil(this.frameAt(now) / info.blockSize) * info.blockSize) / info.sampleRate;
  }

  /** The time that commands sent just now are meant for. */
  get time(): number {
    return Math.max(this.access.bundleTime ?? 0, this.now);
  }

  /** `now`, but standing still through one turn of JavaScript, so that things started together start together. */
  steadyNow(tolerance: number): number {
    const { now } = this;
    if (this.isOffline) return now;
    if (this.#heldNow === undefined) queueMicrotask(() => (this.#heldNow = undefined));
    if (this.#heldNow === undefined || now - this.#heldNow > tolerance) this.#heldNow = now;
    return this.#heldNow;
  }

  frameAt(seconds: number): number {
    return Math.round(seconds * this.access.info.sampleRate);
  }

  /** Sends for `time`: in the bundle that is open if it is for that time, and at once if the time has come. */
  sendAt(time: number, send: () => void): void {
    const { bundleTime } = this.access;
    if (bundleTime === undefined ? time <= this.now : time === bundleTime) send();
    else this.access.schedule(time, send);
  }

  /** Calls back when the engine reaches `time`, or as soon as it is clear that it never will. */
  atLatest(time: number, callback: () => void): void {
    const pay = (): void => {
      this.#owed.delete(pay);
      this.guard(callback);
    };
    if (this.access.hasEnded) return pay();
    this.#owed.add(pay);
    this.access.setTimer(time, pay);
  }

  /** Offline, time stands still until this has settled, so that a render does not depend on who awaited it. */
  holdTimeFor(work: Promise<unknown>): void {
    if (!this.isOffline) return;
    const done = (): void => {
      this.#preparing.delete(work);
      this.#updateHook();
    };
    this.#preparing.add(work);
    this.#updateHook();
    work.then(done, done);
  }

  /** For work that has no caller to throw to. */
  guard(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.report(error);
    }
  }

  report(error: unknown): void {
    report(this.access, error);
  }

  /** Offline, the sequencer runs the tasks of every part that has some. */
  setWaiting(part: Part, isWaiting: boolean): void {
    if (isWaiting) this.#parts.add(part);
    else this.#parts.delete(part);
    this.#updateHook();
  }

  /** Only while there is work: to `render`, a hook means that its build function may be waiting for time to pass. */
  #updateHook(): void {
    const { hooks } = this.access.offline;
    if (this.#parts.size + this.#preparing.size > 0) hooks.add(this.#hook);
    else hooks.delete(this.#hook);
  }

  /** Offline nothing can be late, so tasks run just before the chunk that holds them, and none beyond `advance()`. */
  #offlineHook(): ChunkHook {
    const { access } = this;
    const parts = this.#parts;
    const { sampleRate, blockSize } = access.info;
    const wholeBlocks = (frames: number): number => Math.ceil(frames / blockSize) * blockSize;
    return {
      hasTasks: true,
      get maxFrames(): number {
        let seconds = Infinity;
        for (const part of parts) seconds = Math.min(seconds, Math.max(part.lookAhead, part.nextTime - access.now));
        return seconds * sampleRate;
      },
      before: async (frames) => {
        if (this.#preparing.size > 0) await Promise.allSettled(this.#preparing);
        const last = this.frameAt(access.offline.endTime ?? Infinity);
        const end = wholeBlocks(Math.min(this.frameAt(access.now) + frames, last));
        for (;;) {
          let first: Part | undefined;
          for (const part of parts) if (first === undefined || part.nextTime < first.nextTime) first = part;
          if (first === undefined || this.frameAt(first.nextTime) >= end) return;
          first.runNext();
        }
      },
    };
  }
}
