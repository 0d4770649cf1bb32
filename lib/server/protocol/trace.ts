import { decodeEngineMessage } from '../../osc/decode.js';
import { BUNDLE_HEADER_BYTES, BUNDLE_MARK } from '../../osc/tags.js';
import { TimeTag } from '../../osc/time-tag.js';
import type { TraceEvent } from './events.js';
import { entriesOf, SECONDS_BUNDLE_MARK } from './transport.js';

/** Reads a batch back, so that tracing costs nothing on the way in. */
export function* traceBatch(bytes: Buffer, from = 0, time?: number | TimeTag): Generator<TraceEvent> {
  for (const { payload } of entriesOf(bytes, from)) {
    const mark = payload.toString('latin1', 0, BUNDLE_MARK.length);
    if (mark === SECONDS_BUNDLE_MARK) {
      yield* traceBatch(payload, BUNDLE_HEADER_BYTES, payload.readDoubleBE(8));
    } else if (mark === BUNDLE_MARK) {
      yield* traceBatch(payload, BUNDLE_HEADER_BYTES, new TimeTag(payload.readUInt32BE(8), payload.readUInt32BE(12)));
    } else {
      const [address, ...args] = decodeEngineMessage(payload, 0, payload.length);
      const message = [address.startsWith('/') ? address : `/${address}`, ...args] as const;
      yield time === undefined ? { direction: 'send', message } : { direction: 'send', message, time };
    }
  }
}
