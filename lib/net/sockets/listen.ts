import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { ignore } from '../../async/promises.js';
import { type Address, listenError, MAX_DATAGRAM_BYTES, resolveAddress } from './address.js';
import type { Framing } from './framing.js';
import { datagramSocket, type Peer, type Receiver, StreamPeer } from './peer.js';

const MAX_PEERS = 1024;
const MAX_UNSENT_DATAGRAM_BYTES = 16 * 1024 * 1024;

/** An open port. */
export interface Listener {
  readonly address: Address;
  /** UDP only: sends to a numeric address. */
  sendTo?(packet: Uint8Array, to: Address, done: (error: Error | null) => void): void;
  keepAlive(keepsAlive: boolean): void;
  close(): Promise<void>;
}

export type Accept = (peer: Peer) => Receiver;

async function listenForDatagrams(address: Address, accept: Accept): Promise<Listener> {
  const socket = datagramSocket(address.host);
  /** Oldest first. */
  const receivers = new Map<string, Receiver>();
  let isOpen = true;
  const sendTo = (packet: Uint8Array, to: Address, done: (error: Error | null) => void): void => {
    if (isOpen && to.port > 0) socket.send(Buffer.from(packet), to.port, to.host, done);
    else done(null);
  };
  const forget = (key: string): void => {
    const receiver = receivers.get(key);
    receivers.delete(key);
    receiver?.closed();
  };
  const makeRoom = (): boolean => {
    for (const [key, receiver] of receivers) {
      if (receivers.size < MAX_PEERS) break;
      if (!receiver.isKept) forget(key);
    }
    return receivers.size < MAX_PEERS;
  };
  const peerAt = (key: string, from: Address): Peer => ({
    address: from,
    maxPacketBytes: MAX_DATAGRAM_BYTES,
    unsentBytes: 0,
    send: (packet) => void (socket.getSendQueueSize() < MAX_UNSENT_DATAGRAM_BYTES && sendTo(packet, from, ignore)),
    hold: ignore,
    close: () => forget(key),
  });
  socket.on('message', (bytes, { address: host, port }) => {
    const key = `${host} ${port}`;
    if (!receivers.has(key) && makeRoom()) receivers.set(key, accept(peerAt(key, { protocol: 'udp', host, port })));
    receivers.get(key)?.packet(bytes);
  });
  const listening = once(socket, 'listening');
  socket.bind({ address: address.host, port: address.port, exclusive: true });
  await listening.catch((error) => {
    socket.close();
    throw error;
  });
  // Windows reports here that an earlier datagram found nobody.
  socket.on('error', ignore);
  return {
    address: { ...address, port: socket.address().port },
    sendTo,
    keepAlive: (keepsAlive) => void (keepsAlive ? socket.ref() : socket.unref()),
    close() {
      for (const key of receivers.keys()) forget(key);
      isOpen = false;
      return new Promise((resolve) => socket.close(resolve));
    },
  };
}

async function listenForStreams(address: Address, accept: Accept, framing: Framing): Promise<Listener> {
  const peers = new Map<Socket, Peer>();
  let keepsAlive = true;
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    const peer = new StreamPeer(socket, framing);
    peers.set(socket, peer);
    socket.on('close', () => peers.delete(socket));
    if (!keepsAlive) socket.unref();
    peer.deliverTo(accept(peer));
  });
  server.maxConnections = MAX_PEERS;
  await once(server.listen({ host: address.host, port: address.port, exclusive: true }), 'listening');
  // A connection that could not be accepted is no reason to stop.
  server.on('error', ignore);
  return {
    address: { ...address, port: (server.address() as AddressInfo).port },
    keepAlive(wanted) {
      keepsAlive = wanted;
      for (const handle of [server, ...peers.keys()]) handle[wanted ? 'ref' : 'unref']();
    },
    close() {
      for (const peer of peers.values()) peer.close();
      return new Promise((resolve) => server.close(() => resolve()));
    },
  };
}

/** Opens a port. `accept` is called for each new peer, before its first packet. */
export async function listen(wanted: Address, accept: Accept, framing: Framing = 'size'): Promise<Listener> {
  const address = await resolveAddress(wanted);
  try {
    return await (address.protocol === 'udp' ? listenForDatagrams : listenForStreams)(address, accept, framing);
  } catch (error) {
    throw listenError(address, error as NodeJS.ErrnoException);
  }
}

/** Rejects if the port is in use. For port 0, gives one that the system chose. */
export async function freeAddress(wanted: Address): Promise<Address> {
  const listener = await listen(wanted, () => ({ packet() {}, closed() {} }));
  await listener.close();
  return listener.address;
}
