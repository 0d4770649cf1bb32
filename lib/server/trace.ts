import { decodeEngineMessage } from '../osc/decode.js';
import { BUNDLE_HEADER_BYTES, BUNDLE_MARK } from '../osc/tags.js';
import { TimeTag } from '../osc/time-tag.js';
import type { TraceEvent } from './events.js';
import { ENTRY_HEADER_BYTES, SECONDS_BUNDLE_MARK } from './transport.js';

/** Reads a batch back, so that tracing costs nothing on the way in. */
export function* traceBatch(
  bytes: Buffer,
  from = 0,
  to = bytes.length,
  time?: number | TimeTag,
): Generator<TraceEvent> {
  for (let at = from; at < to;) {
    const start = at + ENTRY_HEADER_BYTES;
    at = start + bytes.readInt32BE(at);
    const mark = bytes.toString('latin1', start, start + BUNDLE_MARK.length);
    if (mark === SECONDS_BUNDLE_MARK) {
      yield* traceBatch(bytes, start + BUNDLE_HEADER_BYTES, at, bytes.readDoubleBE(start + 8));
    } else if (mark === BUNDLE_MARK) {
      const tag = new TimeTag(bytes.readUInt32BE(start + 8), bytes.readUInt32BE(start + 12));
      yield* traceBatch(bytes, start + BUNDLE_HEADER_BYTES, at, tag);
    } else {
      const message = decodeEngineMessage(bytes, start, at);
      yield time === undefined ? { direction: 'send', message } : { direction: 'send', message, time };
    }
  }
}
