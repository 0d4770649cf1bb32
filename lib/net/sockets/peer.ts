import { createSocket, type Socket as DatagramSocket } from 'node:dgram';
import { isIP, type Socket } from 'node:net';
import { type Address, datagramType } from './address.js';
import { frame, FrameReader, type Framing, MAX_FRAME_BYTES } from './framing.js';

const SOCKET_BUFFER_BYTES = 4 * 1024 * 1024;
/** How long a closed connection may take to hand over its last bytes. */
const LINGER_MS = 1000;

/** The other end, whichever protocol leads there. */
export interface Peer {
  readonly address: Address;
  readonly maxPacketBytes: number;
  /** What the system has not taken yet. */
  readonly unsentBytes: number;
  /** Copies the packet. Does nothing once the peer has gone. */
  send(packet: Uint8Array): void;
  /** Stops or resumes reading, where the protocol lets a sender be held back. */
  hold(isHeld: boolean): void;
  close(): void;
}

/** Takes what one peer sends. */
export interface Receiver {
  /** The bytes may be kept. */
  packet(bytes: Buffer): void;
  /** The peer will send no more, though it may still listen. Without this, the connection is closed then. */
  ended?(): void;
  closed(error?: Error): void;
  /** A limit lower than the protocol's. */
  readonly maxPacketBytes?: number;
  /** True while a UDP peer must not be forgotten to make room for another. */
  readonly isKept?: boolean;
}

/** For numeric addresses only, which lets it skip the turn of the event loop that a look-up takes. */
export function datagramSocket(ip: string): DatagramSocket {
  const socket = createSocket({ type: datagramType(ip), lookup: (host, _, done) => done(null, host, isIP(host)) });
  return socket.once('listening', () => {
    // Linux cuts a size down to its limit, and other systems refuse it.
    for (let size = SOCKET_BUFFER_BYTES; size >= 65536; size /= 2) {
      try {
        socket.setRecvBufferSize(size);
        return socket.setSendBufferSize(size);
      } catch {
        continue;
      }
    }
  });
}

/** A TCP connection as a peer. */
export class StreamPeer implements Peer {
  readonly address: Address;
  readonly maxPacketBytes = MAX_FRAME_BYTES;
  readonly #socket: Socket;
  readonly #framing: Framing;

  constructor(socket: Socket, framing: Framing) {
    this.address = { protocol: 'tcp', host: socket.remoteAddress ?? '', port: socket.remotePort ?? 0 };
    this.#socket = socket.setNoDelay().setKeepAlive(true, 30_000);
    this.#framing = framing;
  }

  get unsentBytes(): number {
    return this.#socket.writableLength;
  }

  deliverTo(receiver: Receiver): void {
    const socket = this.#socket;
    const reader = new FrameReader(this.#framing, () => receiver.maxPacketBytes ?? MAX_FRAME_BYTES);
    let failure: Error | undefined;
    socket.on('data', (chunk: Buffer) => {
      try {
        for (const packet of reader.read(chunk)) if (socket.writable) receiver.packet(packet);
      } catch (error) {
        socket.destroy(error as Error);
      }
    });
    socket.on('end', () => (receiver.ended ? receiver.ended() : this.close()));
    socket.on('error', (error) => (failure = error));
    socket.on('close', () => receiver.closed(failure));
  }

  send(packet: Uint8Array): void {
    const socket = this.#socket;
    if (!socket.writable) return;
    if (socket.writableCorked === 0) {
      socket.cork();
      process.nextTick(() => socket.uncork());
    }
    socket.write(frame(packet, this.#framing));
  }

  hold(isHeld: boolean): void {
    if (isHeld) this.#socket.pause();
    else this.#socket.resume();
  }

  close(): void {
    const socket = this.#socket;
    if (!socket.writable) return;
    const timer = setTimeout(() => socket.destroy(), LINGER_MS);
    socket.once('close', () => clearTimeout(timer)).end(() => socket.destroy());
  }
}
