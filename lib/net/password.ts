import { createHash, timingSafeEqual } from 'node:crypto';
import { ScsynthError } from '../errors/index.js';
import type { Address } from './sockets/address.js';

/** scsynth keeps a password in 32 bytes, the last of them zero. */
const MAX_BYTES = 31;

export function checkPassword(password: unknown, { protocol }: Address): string | undefined {
  if (password === undefined) return undefined;
  // Unlike other argument errors, these do not repeat the value.
  if (typeof password !== 'string' || !/^[^\0]+$/.test(password) || Buffer.byteLength(password) > MAX_BYTES) {
    throw new ScsynthError('INVALID_ARGUMENT', `Expected text of 1 to ${MAX_BYTES} bytes for password`);
  }
  if (protocol === 'tcp') return password;
  throw new ScsynthError('INVALID_ARGUMENT', "A password protects nothing over UDP. Give protocol: 'tcp' with it.");
}

/** The first packet of a connection: the password as an OSC string. */
export function passwordPacket(password: string): Buffer {
  const text = Buffer.from(password);
  return Buffer.concat([text], (text.length + 4) & ~3);
}

/** Whatever follows a zero byte does not count, as in scsynth. */
export function holdsPassword(packet: Buffer, password: string): boolean {
  const digest = (bytes: Buffer | string): Buffer => createHash('sha256').update(bytes).digest();
  const end = packet.indexOf(0);
  return timingSafeEqual(digest(end < 0 ? packet : packet.subarray(0, end)), digest(password));
}
