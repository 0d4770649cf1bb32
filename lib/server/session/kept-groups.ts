import { guarded } from '../../async/promises.js';
import type { Bundle } from '../protocol/bundle.js';
import { IGNORED, type Outcome, RACE_TAG } from '../protocol/outcomes.js';
import type { NodeTable } from './node-table.js';

/** A group that stays last in the root group, and comes back whenever something frees it. */
export interface KeptGroup {
  /** The same each time that it is made. */
  readonly id: number;
  /** Frees it for good. */
  free(): void;
}

/** A feed's group is kept first instead, and a tap's behind those that change the sound. */
type Purpose = 'feed' | 'effect' | 'tap';

interface Kept {
  readonly fill: (id: number) => void;
  readonly purpose: Purpose;
  /** How many commands that make it anew are on their way, so that an end which they follow needs no answer. */
  underWay: number;
}

interface Sender {
  readonly nodes: NodeTable;
  readonly bundle: Bundle | undefined;
  readonly isOpen: boolean;
  post(message: readonly unknown[], outcome: Outcome | number): void;
  together(send: () => void): void;
  outsideBundle(run: () => void): void;
}

/** The groups that are kept after everything else, in the order that they run in. */
export class KeptGroups {
  readonly #session: Sender;
  readonly #groups = new Map<number, Kept>();

  constructor(session: Sender) {
    this.#session = session;
  }

  add(fill: Kept['fill'], purpose: Purpose): KeptGroup {
    const session = this.#session;
    const id = session.nodes.nextId();
    const kept = { fill, purpose, underWay: 0 };
    session.outsideBundle(() => this.#session.together(() => this.#make(id, kept)));
    const unreserve = session.nodes.reserve({ start: id, end: id + 1 });
    this.#groups.set(id, kept);
    if (purpose === 'effect') this.#putTapsLast();
    const free = (): void => {
      if (!this.#groups.delete(id)) return;
      unreserve();
      if (session.isOpen) session.outsideBundle(() => session.post(['/n_free', id], RACE_TAG));
    };
    return { id, free };
  }

  /** Sends commands that empty the root group, and makes the groups anew before the next block. */
  keepThrough(clear: () => void): void {
    if (this.#groups.size === 0) return clear();
    this.#session.together(() => {
      clear();
      for (const [id, kept] of this.#groups) guarded(() => this.#make(id, kept));
    });
  }

  /** Call after a command that may have put a node at the tail of the root group. */
  moveLast(): void {
    if (this.isEmpty) return;
    for (const [id, { purpose }] of this.#groups)
      if (purpose !== 'feed') this.#session.post(['/g_tail', 0, id], RACE_TAG);
    this.moveFeedsFirst();
  }

  moveFeedsFirst(): void {
    for (const [id, { purpose }] of this.#groups)
      if (purpose === 'feed') this.#session.post(['/g_head', 0, id], RACE_TAG);
  }

  get isEmpty(): boolean {
    return this.#groups.size === 0;
  }

  /** Another client, or a command that names the group, can free it too. */
  noticeEnd(id: number): void {
    const kept = this.#groups.get(id);
    if (kept?.underWay === 0 && this.#session.isOpen) guarded(() => this.#session.together(() => this.#make(id, kept)));
  }

  #putTapsLast(): void {
    for (const [id, kept] of [...this.#groups].filter(([, { purpose }]) => purpose === 'tap')) {
      this.#groups.delete(id);
      this.#groups.set(id, kept);
      this.#session.outsideBundle(() => this.#session.post(['/g_tail', 0, id], RACE_TAG));
    }
  }

  #make(id: number, kept: Kept): void {
    const session = this.#session;
    const isPrompt = !session.bundle?.isTimed;
    const arrived = (): void => void (isPrompt && kept.underWay--);
    session.post(['/g_new', id, kept.purpose === 'feed' ? 0 : 1, 0], { ...IGNORED, done: arrived, abandon: arrived });
    if (isPrompt) kept.underWay++;
    session.post(['/g_freeAll', id], RACE_TAG);
    kept.fill(id);
  }
}
