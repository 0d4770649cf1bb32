import { ScsynthError } from '../../errors/index.js';

/** A reply of 8 MiB, with room to spare for the bundle around a command of that size. */
export const MAX_FRAME_BYTES = 8 * 1024 * 1024 + 1024;
const SIZE_BYTES = 4;
const [END, ESCAPE, ESCAPED_END, ESCAPED_ESCAPE] = [0xc0, 0xdb, 0xdc, 0xdd];

/** How the packets in a stream are told apart: by a size before each (OSC 1.0), or by SLIP (OSC 1.1). */
export type Framing = 'size' | 'slip';

export function frame(packet: Uint8Array, framing: Framing): Buffer {
  if (framing === 'slip') return slip(packet);
  const framed = Buffer.allocUnsafe(SIZE_BYTES + packet.length);
  framed.writeUInt32BE(packet.length);
  framed.set(packet, SIZE_BYTES);
  return framed;
}

function slip(packet: Uint8Array): Buffer {
  const framed = Buffer.allocUnsafe(2 * packet.length + 2);
  let length = 0;
  framed[length++] = END;
  for (const byte of packet) {
    if (byte === END || byte === ESCAPE) framed[length++] = ESCAPE;
    framed[length++] = byte === END ? ESCAPED_END : byte === ESCAPE ? ESCAPED_ESCAPE : byte;
  }
  framed[length++] = END;
  return framed.subarray(0, length);
}

function unslip(bytes: Buffer): Buffer {
  let length = 0;
  for (let i = 0; i < bytes.length; i++) {
    bytes[length++] = bytes[i] !== ESCAPE ? bytes[i] : bytes[++i] === ESCAPED_END ? END : ESCAPE;
  }
  return bytes.subarray(0, length);
}

/** Cuts a stream into packets. */
export class FrameReader {
  readonly #framing: Framing;
  readonly #limit: () => number;
  /** The start of a packet whose rest has not come. It grows with what arrives, not with what a size promises. */
  #held = Buffer.alloc(0);
  #length = 0;

  constructor(framing: Framing, limit: () => number) {
    this.#framing = framing;
    this.#limit = limit;
  }

  /** Each packet may be kept. Throws at one that is too large, since the stream makes no sense after it. */
  *read(chunk: Buffer): Generator<Buffer> {
    const searched = this.#length;
    const bytes = searched === 0 ? chunk : this.#append(chunk);
    let at = 0;
    for (let end; (end = this.#endOf(bytes, at, searched)) <= bytes.length; at = end) {
      if (this.#framing === 'size') yield bytes.subarray(at + SIZE_BYTES, end);
      else if (end - at > 1) yield unslip(bytes.subarray(at, end - 1));
    }
    if (at === 0 && searched > 0) return;
    this.#held = Buffer.from(bytes.subarray(at));
    this.#length = this.#held.length;
  }

  #endOf(bytes: Buffer, at: number, searched: number): number {
    if (this.#framing === 'size') {
      return at + SIZE_BYTES > bytes.length ? Infinity : at + SIZE_BYTES + this.#checked(bytes.readUInt32BE(at));
    }
    const end = bytes.indexOf(END, Math.max(at, searched));
    this.#checked((end < 0 ? bytes.length : end) - at);
    return end < 0 ? Infinity : end + 1;
  }

  #checked(size: number): number {
    if (size <= this.#limit()) return size;
    throw new ScsynthError('LIMIT_EXCEEDED', `A packet of ${size} bytes passes the limit of ${this.#limit()}`);
  }

  #append(chunk: Buffer): Buffer {
    const length = this.#length + chunk.length;
    if (length > this.#held.length) this.#held = Buffer.concat([this.#held.subarray(0, this.#length)], 2 * length);
    chunk.copy(this.#held, this.#length);
    this.#length = length;
    return this.#held.subarray(0, length);
  }
}
