import { type CheckedMessage, forEachMessage } from '../../commands/index.js';
import type { Definitions } from '../definitions/definitions.js';
import type { Bundle } from '../protocol/bundle.js';
import type { KeptGroups } from './kept-groups.js';
import { IGNORED, type Outcome } from '../protocol/outcomes.js';
import type { NodeTable } from './node-table.js';
import type { RangeAllocator } from './range-allocator.js';

const ALLOCATING = new Set(['/b_alloc', '/b_allocRead', '/b_allocReadChannel']);
const EMPTYING = new Set(['/g_freeAll', '/g_deepFree']);
const PLACING = new Set(['/s_new', '/s_newargs', '/g_new', '/p_new', '/g_tail', '/n_order']);

interface AffectedState {
  readonly nodes: NodeTable;
  readonly buffers: RangeAllocator;
  readonly keptGroups: KeptGroups;
  readonly definitions: Definitions;
  readonly bundle: Bundle | undefined;
  whenRun(commit: () => unknown, rollBack?: () => unknown): void;
  post(message: readonly unknown[], outcome: Outcome): void;
}

/** Keeps the allocators, the definitions and the node objects true to what raw commands do. */
export class RawEffects {
  /** The nodes that raw commands will make when their bundles run. */
  readonly waitingNodes = new Set<{ readonly id: number; readonly time: Bundle['time'] }>();
  readonly #session: AffectedState;
  /** Buffers that raw commands allocated, and that the allocator must pass over. */
  readonly #buffers = new Set<number>();

  constructor(session: AffectedState) {
    this.#session = session;
  }

  /** Calls `write`, which sends the message. */
  around(message: CheckedMessage, write: () => void): void {
    const { keptGroups } = this.#session;
    const { address, args, kinds } = message;
    const namesRoot = !keptGroups.isEmpty && args.some((arg, i) => arg === 0 && kinds[i] === 'node');
    if (namesRoot && EMPTYING.has(address)) keptGroups.keepThrough(write);
    else write();
    if (namesRoot && PLACING.has(address)) keptGroups.moveLast();
    this.#noteOne(message);
    if (message.completion) forEachMessage([message.completion], (inner) => this.#noteOne(inner));
  }

  #noteOne(message: CheckedMessage): void {
    const { address, args, kinds } = message;
    const ids = args as number[];
    if (kinds[0] === 'buffer') return this.#noteBuffer(address, ids[0]);
    if (address.startsWith('/d_')) return this.#session.definitions.note(message);
    if (address === '/s_noid') return this.#forget(ids);
    for (let at = kinds.indexOf('newNode'); at >= 0; at = kinds.indexOf('newNode', at + 1)) this.#claim(ids[at]);
  }

  #claim(id: number): void {
    const session = this.#session;
    const { nodes, bundle } = session;
    nodes.claim(id);
    if (!bundle) return;
    const waiting = { id, time: bundle.time };
    const forget = (): boolean => this.waitingNodes.delete(waiting);
    this.waitingNodes.add(waiting);
    session.whenRun(forget, () => forget() && nodes.unclaim(id));
  }

  #noteBuffer(address: string, id: number): void {
    const session = this.#session;
    const { buffers } = session;
    if (ALLOCATING.has(address)) session.whenRun(() => buffers.claim(id, 1) && this.#buffers.add(id));
    else if (address === '/b_free') session.whenRun(() => this.#buffers.delete(id) && buffers.release(id, 1));
    if (!session.bundle) return;
    // The command must not find another buffer under this number when its time comes.
    const letGo = buffers.hold(id);
    session.whenRun(letGo, letGo);
  }

  /** No `/n_end` will come under these ids, so a marker after the command ends their nodes here. */
  #forget(ids: readonly number[]): void {
    const { nodes } = this.#session;
    const done = (): void => ids.filter((id) => nodes.get(id)?.state !== 'pending').forEach((id) => nodes.ended(id));
    this.#session.post(['/none'], { ...IGNORED, done });
  }
}
