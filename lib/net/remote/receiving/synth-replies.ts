// A synth's `SendReply` may have any address, also one with which the server answers commands.
import type { Heard } from '../sending/exchange.js';
import type { ReplyMatcher } from './reply-matcher.js';

const [INT, FLOAT] = [0x69, 0x66];
/** The answers whose arguments can be of the very same types. */
const ALIKE = new Set(['/c_setn', '/b_set', '/n_set', '/rtMemoryStatus.reply']);

/** Two integers, the node and the reply's id, and then only floats. */
export function hasFormOfSynthReply(bytes: Buffer): boolean {
  let at = (bytes.indexOf(0) & ~3) + 5;
  if (bytes[at++] !== INT || bytes[at++] !== INT) return false;
  while (bytes[at] === FLOAT) at++;
  return bytes[at] === 0;
}

export function isFromSynth({ message, bytes }: Heard, replyMatcher: ReplyMatcher): boolean {
  return hasFormOfSynthReply(bytes) && !(ALIKE.has(message[0]) && replyMatcher.awaits(message));
}
