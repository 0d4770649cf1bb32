import type { RangeAllocator, ServerAccess } from '../../server/access.js';
import { ScsynthError } from '../../errors/index.js';
import type { IdRange } from '../../server/protocol/transport.js';
import { NODE_SHARES, NODES_PER_CLIENT, STOCK_SIZES, type Table, TABLES } from '../shares.js';

/** Of the 32 shares of node ids, the last is the application's and the one before it is for nodes with no id. */
export const MAX_SHARES = NODE_SHARES - 2;
export const NAMELESS_NODES: IdRange = {
  start: MAX_SHARES * NODES_PER_CLIENT,
  end: (MAX_SHARES + 1) * NODES_PER_CLIENT,
};

function isFree(allocator: RangeAllocator, { start, end }: IdRange): boolean {
  if (start >= end) return true;
  if (!allocator.claim(start, end - start)) return false;
  allocator.release(start, end - start);
  return true;
}

/** Takes whatever is free in a range, and gives the parts. */
function claimFree(allocator: RangeAllocator, start: number, end: number): IdRange[] {
  if (start >= end) return [];
  if (allocator.claim(start, end - start)) return [{ start, end }];
  const middle = (start + end) >> 1;
  return middle === start ? [] : [...claimFree(allocator, start, middle), ...claimFree(allocator, middle, end)];
}

/**
 * Keeps the application's ids apart from the clients'. A client works out its own from its id, the number of shares and
 * the sizes that it assumes, which are scsynth's. So the application counts as the first client, or the first few if it
 * already holds more than one share, and also has all that lies past those sizes.
 */
export class Partition {
  readonly firstClientId: number;
  /** What clients are told as `maxLogins`. */
  readonly shares: number;
  readonly #access: ServerAccess;
  readonly #claimed = new Map<Table, IdRange[]>();
  readonly #releaseNodes: () => void;

  constructor(access: ServerAccess, maxLogins: number, firstClientId?: number) {
    this.#access = access;
    this.firstClientId = firstClientId ?? this.#findFirstId(maxLogins);
    this.shares = this.firstClientId + maxLogins;
    for (const table of TABLES) {
      const clients = this.#clientsPart(table, this.firstClientId, this.shares);
      // Some clients, such as supercolliderjs, count from zero whatever their id. They get what can be spared.
      const spare = Math.min(clients.start, (clients.start >> 1) + access.info[table] - clients.end);
      const allocator = access[table];
      this.#claimed.set(table, [
        ...claimFree(allocator, 0, spare),
        ...claimFree(allocator, clients.start, clients.end),
      ]);
    }
    this.#releaseNodes = access.reserveNodeIds({ start: 0, end: NAMELESS_NODES.end });
  }

  /** Whether the application's allocator has this buffer down as in use. */
  isBufferTaken(id: number): boolean {
    if (this.#claimed.get('buffers')!.some(({ start, end }) => id >= start && id < end)) return false;
    return !isFree(this.#access.buffers, { start: id, end: id + 1 });
  }

  /** Gives the application all back. */
  release(): void {
    this.#releaseNodes();
    for (const [table, ranges] of this.#claimed) {
      for (const { start, end } of ranges.splice(0)) this.#access[table].release(start, end - start);
    }
  }

  #clientsPart(table: Table, first: number, shares: number): IdRange {
    const end = Math.min(this.#access.info[table], STOCK_SIZES[table]);
    const start = Math.max(this.#access.ids[table].start, first * Math.floor(end / shares));
    return { start: Math.min(start, end), end };
  }

  #findFirstId(maxLogins: number): number {
    for (let first = 1; first + maxLogins <= MAX_SHARES; first++) {
      const fits = (table: Table): boolean =>
        isFree(this.#access[table], this.#clientsPart(table, first, first + maxLogins));
      if (TABLES.every(fits)) return first;
    }
    throw new ScsynthError(
      'EXHAUSTED',
      `The application holds buses or buffers that ${maxLogins} clients would use. ` +
        'Call serve() before allocating them, or lower maxLogins.',
    );
  }
}
