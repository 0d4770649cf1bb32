import { findCommand } from '../../commands/index.js';
import { ScsynthError } from '../../errors/index.js';
import { flattenBundle, type OpenBundle } from '../../osc/flatten.js';
import { OscReader } from '../../osc/reader.js';
import { BUNDLE_HEADER_BYTES } from '../../osc/tags.js';
import type { TimeTag } from '../../osc/time-tag.js';

const HASH = 0x23;

/** Messages that run together. Each passes the packet check alone, since scsynth runs the rest of a bundle if one fails. */
export interface Batch {
  /** Absent for a lone message. */
  readonly time: TimeTag | undefined;
  readonly messages: Buffer[];
}

function* elementsOf(bytes: Buffer): Iterable<Buffer> {
  for (let at = BUNDLE_HEADER_BYTES; at < bytes.length;) {
    const start = at + 4;
    at = start + bytes.readUInt32BE(at);
    if (at > bytes.length || at % 4 !== 0) {
      throw new ScsynthError(
        'INVALID_PACKET',
        `Malformed OSC packet at byte ${start - 4}: an element has a wrong size`,
      );
    }
    yield bytes.subarray(start, at);
  }
}

const open: OpenBundle<Buffer> = (bytes) =>
  bytes[0] === HASH ? [new OscReader(bytes).bundleHeader(), elementsOf(bytes)] : undefined;

export function unpack(bytes: Buffer): Batch[] {
  if (bytes[0] !== HASH) return [{ time: undefined, messages: [bytes] }];
  const batches: Batch[] = [];
  flattenBundle(bytes, open, (message, time) => {
    if (batches.at(-1)?.time === time) batches.at(-1)!.messages.push(message);
    else batches.push({ time, messages: [message] });
  });
  return batches;
}

/** What to call a packet in a `/fail`, however damaged it is. */
export function addressOf(bytes: Buffer): string {
  const given =
    bytes[0] === 0 && bytes.length >= 4 ? bytes.readInt32BE(0) : bytes.toString('utf8', 0, 64).split('\0')[0];
  return findCommand(given)?.address ?? String(given);
}
