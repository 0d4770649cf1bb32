import type { IdRange } from '../server/protocol/transport.js';

/** The sizes that scsynth has, and that clients assume, unless they are told otherwise. */
export const STOCK_SIZES = { audioBuses: 1024, controlBuses: 16384, buffers: 1024 } as const;
export type Table = keyof typeof STOCK_SIZES;
export const TABLES = Object.keys(STOCK_SIZES) as Table[];

/** sclang puts its client id in the top bits of a node id, which leaves room for 32 clients. */
export const NODES_PER_CLIENT = 2 ** 26;
export const NODE_SHARES = 32;
export const FIRST_NODE = 1000;

export function defaultGroupOf(clientId: number): number {
  return clientId * NODES_PER_CLIENT + 1;
}

/** One of so many equal parts of a range, as sclang divides buses and buffers. */
export function shareOf({ start, end }: IdRange, index: number, shares: number): IdRange {
  const size = Math.max(0, Math.floor((end - start) / shares));
  return { start: start + index * size, end: start + (index + 1) * size };
}
