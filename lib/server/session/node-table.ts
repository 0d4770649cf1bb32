import { ScsynthError } from '../../errors/index.js';
import type { IdRange } from '../protocol/transport.js';

/** What the table needs of a node object. */
export interface TrackedNode {
  readonly id: number;
  readonly state: 'pending' | 'running' | 'paused' | 'ended';
  /** While it waits in a bundle, that bundle's time; else -Infinity. */
  readonly startsAt: number;
  /** The group that it was last put in. */
  readonly parentId: number | undefined;
  readonly isAwaited: boolean;
  noticeRunning(isRunning: boolean): void;
  noticeEnd(): void;
  /** It will never start. */
  noticeUnborn(error: ScsynthError, isFailure: boolean): void;
}

/**
 * This client's nodes, and their ids. Ids go round the whole range and skip those in use, so an id comes back only
 * long after the last command that could name it.
 */
export class NodeTable {
  /** How many of the nodes have had a promise asked of them. */
  awaited = 0;
  readonly #range: IdRange;
  readonly #nodes = new Map<number, TrackedNode>();
  /** Ids in our range that raw commands chose, with the number of nodes still to end under each. */
  readonly #claimed = new Map<number, number>();
  readonly #reserved = new Set<IdRange>();
  #next: number;

  constructor(range: IdRange) {
    this.#range = range;
    this.#next = range.start;
  }

  get size(): number {
    return this.#nodes.size;
  }

  /** An id that is not in use. It stays free until `add`. */
  nextId(): number {
    const { start, end } = this.#range;
    for (let left = end - start; left > 0; left--) {
      const id = this.#next;
      const reserved = this.#reserved.size > 0 ? this.#reservationOf(id) : undefined;
      const after = Math.min(end, reserved?.end ?? id + 1);
      this.#next = after === end ? start : after;
      if (reserved) left -= after - id - 1;
      else if (!this.#nodes.has(id) && (this.#claimed.size === 0 || !this.#claimed.has(id))) return id;
    }
    throw new ScsynthError('EXHAUSTED', `All ${end - start} node ids of this client are in use. Free some nodes.`);
  }

  add(node: TrackedNode): void {
    this.#nodes.set(node.id, node);
  }

  get(id: number): TrackedNode | undefined {
    return this.#nodes.get(id);
  }

  all(): TrackedNode[] {
    return [...this.#nodes.values()];
  }

  /** The ids of all nodes in our range, whoever chose them. */
  ids(): number[] {
    return [...this.#nodes.keys(), ...this.#claimed.keys()];
  }

  /** Keeps `nextId` away from an id that a raw command will give to a node. */
  claim(id: number): void {
    if (id >= this.#range.start && id < this.#range.end) this.#claimed.set(id, (this.#claimed.get(id) ?? 0) + 1);
  }

  unclaim(id: number): void {
    const count = this.#claimed.get(id) ?? 0;
    if (count > 1) this.#claimed.set(id, count - 1);
    else this.#claimed.delete(id);
  }

  /** Keeps `nextId` out of a range, until the function that it gives is called. */
  reserve({ start, end }: IdRange): () => void {
    const range = { start, end };
    this.#reserved.add(range);
    return () => void this.#reserved.delete(range);
  }

  started(id: number): void {
    const node = this.#nodes.get(id);
    if (node) node.noticeRunning(true);
    else if (!this.#claimed.has(id)) this.claim(id);
  }

  ended(id: number): void {
    const node = this.#nodes.get(id);
    if (!node) return this.unclaim(id);
    this.#remove(node);
    node.noticeEnd();
  }

  /** A command failed to make this node. Gives whether a promise tells of that. */
  failed(id: number, error: ScsynthError): boolean {
    const node = this.#nodes.get(id);
    // A node of ours that is running is not the one that failed: a raw command tried to use its id again.
    if (node?.state !== 'pending') {
      this.unclaim(id);
      return false;
    }
    this.#remove(node);
    node.noticeUnborn(error, true);
    return node.isAwaited;
  }

  /** The command that would have made this node will not run. */
  withdrawn(node: TrackedNode, error: ScsynthError): void {
    if (node.state !== 'pending') return;
    this.#remove(node);
    node.noticeUnborn(error, false);
  }

  endAll(error: ScsynthError): void {
    for (const node of this.#nodes.values()) {
      if (node.state === 'pending') this.withdrawn(node, error);
      else this.ended(node.id);
    }
  }

  #remove(node: TrackedNode): void {
    this.#nodes.delete(node.id);
    if (node.isAwaited) this.awaited--;
  }

  #reservationOf(id: number): IdRange | undefined {
    for (const range of this.#reserved) if (id >= range.start && id < range.end) return range;
    return undefined;
  }
}
