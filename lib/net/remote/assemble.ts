import type { TransportListener } from '../../server/transport.js';
import { isLoopback } from '../sockets/address.js';
import { MAX_FRAME_BYTES } from '../sockets/framing.js';
import { Census, type CensusHost } from './census.js';
import type { RemoteClock } from './clock.js';
import type { Connection } from './connection.js';
import { Dispatcher, type Parts } from './dispatcher.js';
import { Heartbeat } from './heartbeat.js';
import { Ledger } from './ledger.js';
import { Pacer } from './pacer.js';
import { Planner } from './planner.js';
import { Schedule } from './schedule.js';

const SUPERNOVA_DATAGRAM_BYTES = 32768;
/** A larger bundle goes in parts, since a stock server copies each packet into its real-time memory. */
const STREAM_BUNDLE_BYTES = 256 * 1024;

/** What the parts ask of the transport. */
export interface Hooks extends Pick<CensusHost, 'lookFor'> {
  /** The pacer has more to send. */
  fed(): void;
  silent(): void;
}

export interface Assembly extends Parts {
  readonly dispatcher: Dispatcher;
  readonly heartbeat: Heartbeat;
}

/**
 * Joins the parts of a remote transport:
 *
 *   entries -> dispatcher -> planner -> (schedule) -> pacer -> link
 *   listener <- jobs' sinks <- ledger <- replies;  listener <- census <- notices
 */
export function assemble(
  connection: Connection,
  clock: RemoteClock,
  listener: TransportListener,
  hooks: Hooks,
): Assembly {
  const { link, welcome, info, timeout, lookAhead } = connection;
  const { flavor } = welcome;
  const isStream = link.peer.address.protocol === 'tcp';
  const datagram = flavor === 'supernova' ? SUPERNOVA_DATAGRAM_BYTES : link.peer.maxPacketBytes;
  const packetLimit = isStream || flavor === 'served' ? MAX_FRAME_BYTES : datagram;
  const send = (packets: Uint8Array[]): void => pacer.sendNow(packets);

  const planner = new Planner({ welcome, gate: info, isLocal: isLoopback(link.peer.address.host), packetLimit });
  const census = new Census(welcome, {
    announce: (notice) => listener.notice(notice, 0, notice.length),
    lookFor: hooks.lookFor,
  });
  const ledger: Ledger = new Ledger(flavor, {
    send,
    now: () => clock.now,
    stray: () => dispatcher.sinkFor(0),
    opened: (job) => census.expect(job),
    ran: (job) => census.ran(job),
    forgotten: (job) => census.withdrawn(job),
    settle: (job) => dispatcher.settle(job),
  });
  const pacer = new Pacer(link, ledger, clock, isStream ? STREAM_BUNDLE_BYTES : datagram);
  const schedule = new Schedule(clock, lookAhead, (bundle) => {
    pacer.add(bundle);
    hooks.fed();
  });
  const isLossy = !isStream && flavor !== 'supernova';
  const parts = { listener, clock, planner, census, ledger, pacer, schedule, isLossy };
  const dispatcher: Dispatcher = new Dispatcher(parts);
  const heartbeat = new Heartbeat(ledger, clock, timeout, {
    send,
    beat: (nodes) => census.review(nodes),
    isTimed: (job) => dispatcher.isTimed(job),
    silent: hooks.silent,
  });
  return { ...parts, dispatcher, heartbeat };
}
