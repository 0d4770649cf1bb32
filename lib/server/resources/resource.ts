import type { ServerAccess } from '../session/server-access.js';
import { ScsynthError } from '../../errors/index.js';
import type { Session } from '../session/session.js';

/** A bus or a buffer: a number in the engine that is this object's until it is freed. */
export abstract class Resource {
  /** @internal */
  declare protected readonly session: Session;
  #isFreed = false;
  /** How often bundles that have not run name it. Its number must not go to another before they have. */
  #waitingUses = 0;
  #release: (() => void) | undefined = undefined;

  /** Buses and buffers come from a server. */
  constructor(notForUsers: never);
  /** @internal */
  constructor(session: Session);
  constructor(session: Session) {
    // Hidden, so that printing or comparing a resource does not walk through the whole server.
    Object.defineProperty(this, 'session', { value: session });
  }

  /** True after `free()`, a reboot or a quit. */
  get isFreed(): boolean {
    return this.#isFreed || this.session.hasEnded;
  }

  /** @internal What a control gets when it is set to this. */
  numberIn(session: ServerAccess): number {
    if (session !== this.session) {
      throw new ScsynthError('INVALID_STATE', `${this.label()} belongs to another server, or is from before a reboot`);
    }
    return this.live();
  }

  /** @internal Its number, unless that is no longer its own. */
  protected live(): number {
    if (this.#isFreed) throw new ScsynthError('INVALID_STATE', `${this.label()} has been freed`);
    const { bundle } = this.session;
    if (bundle) {
      this.#waitingUses++;
      bundle.add(this);
    }
    return this.number();
  }

  /** @internal */
  bundleRan(): void {
    this.#waitingUses--;
    this.#releaseIfUnused();
  }

  /** @internal */
  bundleDropped(): void {
    this.bundleRan();
  }

  /** @internal Inside `at()`, it stays usable and keeps its number until that time. */
  protected releaseWhenRun(release: () => void): void {
    if (this.#isFreed) return;
    this.live();
    this.session.whenRun(() => {
      if (this.#isFreed) return;
      this.#isFreed = true;
      this.#release = release;
      this.#releaseIfUnused();
    });
  }

  /** @internal */
  protected abstract number(): number;

  /** @internal */
  protected abstract label(): string;

  #releaseIfUnused(): void {
    if (this.#waitingUses > 0) return;
    this.#release?.();
    this.#release = undefined;
  }
}

/** Throws unless `count` items from `start` lie within `size`. */
export function checkSpan(owner: string, noun: string, start: number, count: number, size: number): void {
  if (start + count <= size) return;
  const span = count > 1 ? `${start} to ${start + count - 1}` : `${start}`;
  throw new ScsynthError('OUT_OF_RANGE', `${owner} has ${size} ${noun}, counted from 0, and no ${span}`);
}
