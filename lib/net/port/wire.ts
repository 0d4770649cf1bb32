import { SerialQueue } from '../../async/serial-queue.js';
import { invalidArgument, ScsynthError } from '../../errors/index.js';
import { deferred } from '../../async/promises.js';
import { type Address, formatAddress, MAX_DATAGRAM_BYTES, resolveAddress } from '../sockets/address.js';
import { dial } from '../sockets/dial.js';
import { type Framing, MAX_FRAME_BYTES } from '../sockets/framing.js';
import { listen } from '../sockets/listen.js';
import type { Peer } from '../sockets/peer.js';

/** A peer that leaves this much unread is cut off. */
const MAX_UNSENT_BYTES = 16 * 1024 * 1024;

/** What an OSC port sends and receives through. */
export interface Wire {
  readonly address: Address;
  /** Without `to`: to the remote address, or over TCP to all who are connected. Throws at once for a mistake. */
  send(packet: Uint8Array, to: Address | undefined): void;
  keepAlive(keepsAlive: boolean): void;
  close(): Promise<void>;
}

export interface WireListener {
  packet(bytes: Buffer, from: Address): void;
  fail(error: ScsynthError, peer: Address): void;
  /** The other end has closed the only connection. */
  closed(): void;
}

function checkSize({ length }: Uint8Array, limit: number): void {
  if (length <= limit) return;
  throw new ScsynthError(
    'LIMIT_EXCEEDED',
    `A packet of ${length} bytes passes the limit of ${limit}. Send it in parts.`,
  );
}

function trouble(peer: Address, cause: Error): ScsynthError {
  if (cause instanceof ScsynthError) return cause;
  return new ScsynthError('CONNECTION_FAILED', `${formatAddress(peer)}: ${cause.message}`, { cause });
}

function sendOver(peer: Peer, packet: Uint8Array, listener: WireListener): void {
  if (peer.unsentBytes <= MAX_UNSENT_BYTES) return peer.send(packet);
  peer.close();
  listener.fail(
    new ScsynthError('DROPPED', `${formatAddress(peer.address)} does not read, and was cut off`),
    peer.address,
  );
}

export async function openDatagrams(
  local: Address,
  remote: Address | undefined,
  listener: WireListener,
): Promise<Wire> {
  const usual = remote && (await resolveAddress(remote));
  const port = await listen(local, ({ address }) => ({
    packet: (bytes) => listener.packet(bytes, address),
    closed() {},
  }));
  /** Sends keep their order, though a name takes time to look up, and `close` waits for them. */
  const sends = new SerialQueue();
  const deliver = async (packet: Uint8Array, to: Address): Promise<void> => {
    const { promise, resolve, reject } = deferred();
    port.sendTo!(packet, await resolveAddress(to), (error) => (error ? reject(error) : resolve()));
    return promise;
  };
  return {
    address: port.address,
    send(packet, given) {
      const to = given ?? usual;
      if (!to)
        throw invalidArgument('the second argument of send', 'a { host, port }, as there is no remote option', to);
      checkSize(packet, MAX_DATAGRAM_BYTES);
      sends.add(() => deliver(packet, to)).catch((error) => listener.fail(trouble(to, error), to));
    },
    keepAlive: (keepsAlive) => port.keepAlive(keepsAlive),
    close: () => sends.idle.then(() => port.close()),
  };
}

export async function acceptStreams(local: Address, framing: Framing, listener: WireListener): Promise<Wire> {
  const peers = new Map<string, Peer>();
  const accept: Parameters<typeof listen>[1] = (peer) => {
    const { address } = peer;
    peers.set(formatAddress(address), peer);
    return {
      packet: (bytes) => listener.packet(bytes, address),
      closed(error) {
        peers.delete(formatAddress(address));
        if (error instanceof ScsynthError) listener.fail(error, address);
      },
    };
  };
  const port = await listen(local, accept, framing);
  return {
    ...port,
    send(packet, to) {
      checkSize(packet, MAX_FRAME_BYTES);
      const peer = to && peers.get(formatAddress(to));
      if (to && !peer) return listener.fail(trouble(to, new Error('it is not connected')), to);
      for (const each of peer ? [peer] : peers.values()) sendOver(each, packet, listener);
    },
  };
}

export async function dialStream(remote: Address, framing: Framing, listener: WireListener): Promise<Wire> {
  const link = await dial(await resolveAddress(remote), undefined, framing);
  const { peer } = link;
  link.receiver = {
    packet: (bytes) => listener.packet(bytes, peer.address),
    closed(error) {
      if (error) listener.fail(trouble(peer.address, error), peer.address);
      listener.closed();
    },
  };
  return {
    address: link.local,
    send(packet) {
      checkSize(packet, MAX_FRAME_BYTES);
      sendOver(peer, packet, listener);
    },
    keepAlive: link.keepAlive,
    close() {
      link.keepAlive(true);
      peer.close();
      return link.closed;
    },
  };
}
