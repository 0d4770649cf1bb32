import { ignore } from '../../async/promises.js';
import type { Session } from '../session/session.js';

/** Seconds within which a live engine is taken to have run a command, and then computed a block. */
const MARGIN = 0.05;

interface Starting {
  readonly state: string;
  readonly started: Promise<void>;
}

/**
 * An envelope whose gate closes before its first block never starts, and so never ends. This holds the closing of one
 * synth's gate back until after that block, for an engine that does not do so itself.
 */
export class GateTiming {
  readonly #session: Session;
  readonly #node: Starting;
  /** The first time on the sample clock that is surely after the first block. */
  #safeFrom: number;
  /** Whether that is a guess, because the synth starts as soon as its command arrives. */
  #isGuess: boolean;
  /** Counts the changes of the gate, so that a later one overrules a closing that was held back. */
  #changes = 0;

  /** Call as the command that makes the synth is written. */
  constructor(session: Session, node: Starting) {
    const { now, bundleTime = 0, info } = session;
    const { sampleRate, blockSize } = info;
    this.#session = session;
    this.#node = node;
    if (info.driver === 'offline') {
      const blocksTo = (seconds: number): number => Math.round(seconds * sampleRate) / blockSize;
      this.#safeFrom =
        ((Math.max(Math.floor(blocksTo(bundleTime)), Math.ceil(blocksTo(now))) + 1) * blockSize) / sampleRate;
      this.#isGuess = false;
    } else {
      this.#isGuess = bundleTime < now + MARGIN;
      this.#safeFrom = this.#isGuess ? now + 3 * MARGIN : bundleTime + (2 * blockSize) / sampleRate;
    }
  }

  noticeStart(): void {
    if (this.#isGuess) this.#safeFrom = this.#session.now + MARGIN;
    this.#isGuess = false;
  }

  /** Whether a gate that is closed just now, or in the open bundle, might be closed too soon. */
  get isTooSoon(): boolean {
    const { bundleTime, now } = this.#session;
    if (this.#isGuess) return (bundleTime ?? 0) < Math.max(this.#safeFrom, now + MARGIN);
    const isUnheard = this.#node.state === 'pending' && this.#session.info.driver !== 'offline';
    return Math.max(bundleTime ?? 0, isUnheard ? 0 : now) < this.#safeFrom;
  }

  /** The gate has been set, which overrules what was held back for an earlier time. */
  overrule(): void {
    this.#session.whenRun(() => {
      this.#changes++;
      this.#withdraw();
    });
  }

  #withdraw: () => void = ignore;

  /** Calls `close` in a bundle for the first safe time. */
  holdBack(close: () => void): void {
    const session = this.#session;
    const send = (): void => {
      if (!session.isOpen) return;
      const bundle = session.schedule(this.#safeFrom, close);
      this.#withdraw = () => session.cancel(bundle);
    };
    if (!this.#isGuess) return send();
    session.whenRun(() => {
      const changes = this.#changes;
      this.#node.started.then(() => changes === this.#changes && send(), ignore);
    });
  }
}
