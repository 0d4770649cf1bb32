import { once } from 'node:events';
import { connect } from 'node:net';
import { ScsynthError } from '../../errors/index.js';
import { type Address, formatAddress, MAX_DATAGRAM_BYTES } from './address.js';
import type { Framing } from './framing.js';
import { datagramSocket, type Peer, type Receiver, StreamPeer } from './peer.js';

/** A socket of our own that leads to one peer. */
export interface Link {
  readonly peer: Peer;
  readonly local: Address;
  /** The size of the system's buffer for what we have not read yet, past which datagrams are lost. */
  readonly receiveBytes: number;
  /** Takes what comes from now on. */
  receiver: Receiver;
  keepAlive(keepsAlive: boolean): void;
  readonly closed: Promise<void>;
}

export function connectionError(address: Address, cause: NodeJS.ErrnoException): ScsynthError {
  const reason =
    cause.code === 'ECONNREFUSED'
      ? 'nothing listens there. Start the server, and check the port and the protocol.'
      : cause.message;
  return new ScsynthError('CONNECTION_FAILED', `Cannot reach ${formatAddress(address)}: ${reason}`, { cause });
}

const NOBODY: Receiver = { packet() {}, closed() {} };

async function dialDatagrams(address: Address): Promise<Link> {
  const socket = datagramSocket(address.host);
  let isOpen = true;
  let failure: Error | undefined;
  const close = (error?: Error | null): void => {
    if (!isOpen) return;
    [isOpen, failure] = [false, error ?? undefined];
    socket.close();
  };
  // Any other error loses one datagram at most. This one says that the port has closed.
  const check = (error: NodeJS.ErrnoException | null): void => void (error?.code === 'ECONNREFUSED' && close(error));
  const connected = once(socket, 'connect');
  socket.connect(address.port, address.host);
  await connected.catch((error) => {
    close();
    throw error;
  });
  const send = (packet: Uint8Array): void => void (isOpen && socket.send(Buffer.from(packet), check));
  const link: Link = {
    peer: { address, maxPacketBytes: MAX_DATAGRAM_BYTES, unsentBytes: 0, send, hold() {}, close: () => close() },
    local: { ...address, host: socket.address().address, port: socket.address().port },
    receiveBytes: socket.getRecvBufferSize(),
    receiver: NOBODY,
    keepAlive: (keepsAlive) => void (isOpen && (keepsAlive ? socket.ref() : socket.unref())),
    closed: new Promise((resolve) => socket.on('close', resolve)),
  };
  socket.on('message', (bytes) => link.receiver.packet(bytes)).on('error', check);
  socket.on('close', () => link.receiver.closed(failure));
  return link;
}

async function dialStream(address: Address, signal: AbortSignal | undefined, framing: Framing): Promise<Link> {
  const socket = connect({ host: address.host, port: address.port, allowHalfOpen: true });
  await once(socket, 'connect', { signal }).catch((error) => {
    socket.destroy();
    throw error;
  });
  const peer = new StreamPeer(socket, framing);
  const link: Link = {
    peer,
    local: { ...address, host: socket.localAddress ?? '', port: socket.localPort ?? 0 },
    receiveBytes: Infinity,
    receiver: NOBODY,
    keepAlive: (keepsAlive) => void (keepsAlive ? socket.ref() : socket.unref()),
    closed: new Promise((resolve) => socket.on('close', () => resolve())),
  };
  peer.deliverTo({ packet: (bytes) => link.receiver.packet(bytes), closed: (error) => link.receiver.closed(error) });
  return link;
}

/** For a numeric address. */
export async function dial(address: Address, signal?: AbortSignal, framing: Framing = 'size'): Promise<Link> {
  try {
    return await (address.protocol === 'udp' ? dialDatagrams(address) : dialStream(address, signal, framing));
  } catch (error) {
    throw connectionError(address, error as NodeJS.ErrnoException);
  }
}
