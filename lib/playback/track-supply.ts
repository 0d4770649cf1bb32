import { ScsynthError } from '../errors/index.js';
import type { TrackOrder } from './track-order.js';

/** Opens a playlist's files one after another, and passes over those that fail. */
export class TrackSupply<Opened> {
  readonly #order: TrackOrder;
  readonly #loops: boolean;
  readonly #open: (path: string) => Promise<Opened>;
  readonly #report: (error: ScsynthError) => void;
  /** What is left of this round, last first. */
  #waiting: string[] = [];
  #hasBegun = false;
  #lastOpened: string | undefined;
  /** Those that have been reported, and have not opened since. */
  #failing = new Set<string>();
  #lastFailure: ScsynthError | undefined;

  constructor(
    order: TrackOrder,
    loops: boolean,
    open: (path: string) => Promise<Opened>,
    report: (error: ScsynthError) => void,
  ) {
    this.#order = order;
    this.#loops = loops;
    this.#open = open;
    this.#report = report;
  }

  /** Whether the one round of a playlist that does not loop is over. */
  get isExhausted(): boolean {
    return !this.#loops && this.#hasBegun && this.#waiting.length === 0;
  }

  /** Why `next` gave nothing. */
  describeLack(sources: readonly string[]): ScsynthError {
    const cause = this.#lastFailure;
    const where = sources.length === 1 ? sources[0] : 'The playlist';
    if (!cause) return new ScsynthError('FILE_NOT_FOUND', `${where} holds no sound file`);
    return new ScsynthError(cause.code, `No file of the playlist can be played. ${cause.message}`, { cause });
  }

  /** Gives nothing at the end, after a whole round in which no file opened, or once it is no longer wanted. */
  async next(isWanted: () => boolean): Promise<Opened | undefined> {
    for (let isNewRound = false; isWanted();) {
      const path = this.#waiting.pop();
      if (path === undefined) {
        if (isNewRound || this.isExhausted) break;
        await this.#beginRound();
        isNewRound = true;
        continue;
      }
      try {
        const opened = await this.#open(path);
        this.#failing.delete(path);
        this.#lastOpened = path;
        return opened;
      } catch (error) {
        this.#lastFailure = error as ScsynthError;
        if (isWanted() && !this.#failing.has(path)) this.#report(this.#lastFailure);
        this.#failing.add(path);
      }
    }
    return undefined;
  }

  async #beginRound(): Promise<void> {
    const files = await this.#order.nextRound(this.#lastOpened);
    this.#failing = new Set(files.filter((path) => this.#failing.has(path)));
    this.#lastFailure = undefined;
    this.#waiting = files.reverse();
    this.#hasBegun = true;
  }
}
