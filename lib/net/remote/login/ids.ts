import { MAX_INT32 } from '../../../commands/limits.js';
import type { IdRange, IdSpace, ServerInfo } from '../../../server/protocol/transport.js';
import { FIRST_NODE, NODE_SHARES, NODES_PER_CLIENT, shareOf, STOCK_SIZES, type Table } from '../../shares.js';
import type { Welcome } from './handshake.js';

/** The first clients of a server with more than 32 logins divide among them what the logins past 32 would have. */
const HEIRS = 2;

/** Starts past the nodes that an earlier client with this id has left playing. */
function nodeIds({ clientId, nodes }: Welcome): { defaultGroup: number; nodes: IdRange } {
  // sclang has no ids past 31, so those take the far half of an earlier client's share.
  const half = clientId < NODE_SHARES ? 0 : NODES_PER_CLIENT / 2;
  const base = (clientId % NODE_SHARES) * NODES_PER_CLIENT + half;
  const end = Math.min(MAX_INT32, base + NODES_PER_CLIENT - half);
  // With no list of them, a place chosen at random is most likely clear.
  const taken = nodes ?? [base + FIRST_NODE + Math.floor(((1 + Math.random()) * (end - base)) / 8)];
  let [start, gap] = [base + FIRST_NODE, { start: 0, end: 0 }];
  for (const id of [...taken.filter((node) => node >= start && node < end).sort((a, b) => a - b), end]) {
    if (id - start > gap.end - gap.start) gap = { start, end: id };
    start = id + 1;
  }
  return { defaultGroup: base + 1, nodes: gap };
}

/** Our part of the server's ids, by sclang's rule. `firstPrivateBus` may be a cautious guess. */
export function idSpace(welcome: Welcome, info: ServerInfo, firstPrivateBus: number): IdSpace {
  const { clientId, maxLogins, flavor } = welcome;
  const share = (table: Table, start = 0): IdRange => {
    const end = flavor === 'served' ? Math.min(info[table], STOCK_SIZES[table]) : info[table];
    const own = shareOf({ start, end }, clientId, maxLogins);
    // With its usual 64 logins, scsynth would leave us 16 buffers, and half of them to clients that cannot exist.
    if (maxLogins < 2 * NODE_SHARES || clientId >= HEIRS) return own;
    return shareOf({ start: shareOf({ start, end }, NODE_SHARES, maxLogins).start, end }, clientId, HEIRS);
  };
  const audioBuses = share('audioBuses', info.inputs + info.outputs);
  return {
    ...nodeIds(welcome),
    audioBuses: { ...audioBuses, start: Math.max(audioBuses.start, firstPrivateBus) },
    controlBuses: share('controlBuses'),
    buffers: share('buffers'),
  };
}
