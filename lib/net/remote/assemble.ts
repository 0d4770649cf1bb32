import type { TransportListener } from '../../server/protocol/transport.js';
import { isLoopback } from '../sockets/address.js';
import { MAX_FRAME_BYTES } from '../sockets/framing.js';
import { NodeTracker, type NodeTrackerHost } from './receiving/node-tracker.js';
import type { RemoteClock } from './clock.js';
import type { Connection } from './login/connection.js';
import { Dispatcher, type Parts } from './sending/dispatcher.js';
import { Heartbeat } from './receiving/heartbeat.js';
import { LoginCheck } from './login/login-check.js';
import { ReplyMatcher } from './receiving/reply-matcher.js';
import { FlowControl } from './sending/flow-control.js';
import { Planner } from './sending/planner.js';
import { Schedule } from './sending/schedule.js';

const SUPERNOVA_DATAGRAM_BYTES = 32768;
/** A larger bundle goes in parts, since a stock server copies each packet into its real-time memory. */
const STREAM_BUNDLE_BYTES = 256 * 1024;

/** What the parts ask of the transport. */
export interface Hooks extends Pick<NodeTrackerHost, 'lookFor'> {
  /** The schedule has queued a bundle. */
  fed(): void;
  silent(): void;
  /** The server no longer knows this client. */
  forgotten(): void;
}

export interface Assembly extends Parts {
  readonly dispatcher: Dispatcher;
  readonly heartbeat: Heartbeat;
  /** Absent where the connection, or the server's process, ends with the login. */
  readonly loginCheck: LoginCheck | undefined;
}

/**
 * Joins the parts of a remote transport:
 *
 *   entries -> dispatcher -> planner -> (schedule) -> flow control -> link
 *   listener <- exchanges' sinks <- reply matcher <- replies;  listener <- node tracker <- notices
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
  const send = (packets: Uint8Array[]): void => flowControl.sendNow(packets);

  const planner = new Planner({
    welcome,
    checkContext: info,
    isLocal: isLoopback(link.peer.address.host),
    packetLimit,
  });
  const loginCheck = isStream || connection.owned ? undefined : new LoginCheck(flavor, link.peer, hooks.forgotten);
  const nodeTracker = new NodeTracker(welcome, {
    announce: (notice) => listener.notice(notice, 0, notice.length),
    missed: () => loginCheck?.doubt(),
    lookFor: hooks.lookFor,
  });
  const replyMatcher: ReplyMatcher = new ReplyMatcher(flavor, {
    send,
    now: () => clock.now,
    stray: () => dispatcher.sinkFor(0),
    opened: (exchange) => nodeTracker.expect(exchange),
    ran: (exchange) => nodeTracker.ran(exchange),
    forgotten: (exchange) => nodeTracker.withdrawn(exchange),
    settle: (exchange) => dispatcher.settle(exchange),
  });
  const flowControl = new FlowControl(link, replyMatcher, clock, isStream ? STREAM_BUNDLE_BYTES : datagram);
  const schedule = new Schedule(clock, lookAhead, (bundle) => {
    flowControl.add(bundle);
    hooks.fed();
  });
  const isLossy = !isStream && flavor !== 'supernova';
  const parts = { listener, clock, planner, nodeTracker, replyMatcher, flowControl, schedule, isLossy };
  const dispatcher: Dispatcher = new Dispatcher(parts);
  const heartbeat = new Heartbeat(replyMatcher, clock, timeout, {
    send,
    beat: (status) => {
      nodeTracker.review(status.synths + status.groups);
      loginCheck?.review(status);
    },
    isTimed: (exchange) => dispatcher.isTimed(exchange),
    silent: hooks.silent,
  });
  return { ...parts, dispatcher, heartbeat, loginCheck };
}
