import { ignore } from '../../async/promises.js';
import type { Session } from '../session/session.js';

/** Seconds within which a live engine is taken to have run a command, and then computed a block. */
const MARGIN = 0.05;

interface Starting {
  readonly state: string;
  readonly started: Promise<void>;
}

export function closesGate(value: unknown): boolean {
  return value === false || (typeof value === 'number' && value <= 0);
}

/**
 * An envelope whose gate closes before its first block never starts, and so never ends. This holds the closing of one
 * synth's gate back until after that block, for a separate server or a score, which do not do so themselves.
 */
export class GateTiming {
  readonly #session: Session;
  readonly #node: Starting;
  /** What the gate is in the first block. */
  firstValue: unknown;
  /** The first time on the sample clock that is surely after the first block. */
  #safeFrom: number;
  /** Whether that is a guess, because the synth starts as soon as its command arrives. */
  #isGuess = false;
  /** The earliest time that a change was meant for and held back from. */
  #heldFrom = Infinity;

  /** Call as the command that makes the synth is written. */
  constructor(session: Session, node: Starting, firstValue: unknown) {
    const { now, bundleTime = 0, info } = session;
    const { sampleRate, blockSize } = info;
    this.#session = session;
    this.#node = node;
    this.firstValue = firstValue;
    if (info.driver === 'offline') {
      const blocksTo = (seconds: number): number => Math.round(seconds * sampleRate) / blockSize;
      const firstBlock = Math.max(Math.floor(blocksTo(bundleTime)), Math.ceil(blocksTo(now)));
      this.#safeFrom = ((firstBlock + 1) * blockSize) / sampleRate;
    } else {
      this.#isGuess = bundleTime < now + MARGIN;
      this.#safeFrom = this.#isGuess ? now + 3 * MARGIN : bundleTime + (2 * blockSize) / sampleRate;
    }
  }

  noticeStart(): void {
    if (this.#isGuess) this.#safeFrom = this.#session.now + MARGIN;
    this.#isGuess = false;
  }

  /** Whether a command that is sent just now, or in the open bundle, might come before the first block. */
  get isTooSoon(): boolean {
    const { bundleTime = 0, now, info } = this.#session;
    if (this.#isGuess) return bundleTime < Math.max(this.#safeFrom, now + MARGIN);
    const isUnheard = this.#node.state === 'pending' && info.driver !== 'offline';
    return Math.max(bundleTime, isUnheard ? 0 : now) < this.#safeFrom;
  }

  /** Whether this change of the gate must wait: because it closes it, or to stay behind one that does. */
  mustHold(value: unknown): boolean {
    if (!this.isTooSoon) return false;
    if (closesGate(value) || this.#time >= this.#heldFrom) return true;
    this.firstValue = value;
    return false;
  }

  /** Calls `change` in a bundle for the first safe time. */
  hold(change: () => void): void {
    const session = this.#session;
    const send = (): void => void (session.isOpen && session.schedule(this.#safeFrom, change));
    this.#heldFrom = Math.min(this.#heldFrom, this.#time);
    if (this.#isGuess) session.whenRun(() => this.#node.started.then(send, ignore));
    else send();
  }

  get #time(): number {
    return Math.max(this.#session.bundleTime ?? 0, this.#session.now);
  }
}
