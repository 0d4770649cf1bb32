import type { ServerAccess } from '../server/access.js';
import type { Move } from './open-sound.js';

/** Where in its file a synth is that does not tell, reckoned by the clock from its last move. */
export class ReckonedPosition {
  readonly #access: ServerAccess;
  readonly #duration: number;
  readonly #loops: boolean;
  #last: { time: number; position: number; isRunning: boolean };

  constructor(access: ServerAccess, duration: number, { start, loop }: { start: number; loop: boolean }) {
    this.#access = access;
    this.#duration = duration;
    this.#loops = loop;
    this.#last = { time: 0, position: start, isRunning: false };
  }

  at(now = this.#access.now): number {
    const { time, position, isRunning } = this.#last;
    const reached = position + (isRunning ? Math.max(0, now - time) : 0);
    return this.#loops ? reached % this.#duration : Math.min(reached, this.#duration);
  }

  moved({ time = this.#access.now, position = this.at(time), isRunning = this.#last.isRunning }: Move): void {
    this.#last = { time, position, isRunning };
  }
}
