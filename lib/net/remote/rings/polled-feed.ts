import { interleave } from '../../../server/access.js';
import {
  type BusRingOptions,
  RING_MISSED,
  RING_READ,
  RING_WRITTEN,
  type RingHost,
} from '../../../server/protocol/embedded-engine.js';
import { COUNT_WRAP, FEED_COUNTS, FEED_MISSED, FEED_READ, FEED_WRITTEN, feedDefinition } from './definitions.js';
import { type Ask, PolledRing } from './polled-ring.js';

/** The ring is copied to a buffer of its size, which a synth plays as far as it has been written. */
export class PolledFeed extends PolledRing {
  #sent = 0;

  constructor(host: RingHost, ask: Ask, options: BusRingOptions) {
    const definition = feedDefinition(options.channels, host.info.blockSize);
    super(host, ask, options, { definition, bufferFrames: options.capacity, countBuses: FEED_COUNTS });
  }

  protected async poll(): Promise<boolean> {
    const { counters } = this;
    const written = counters[RING_WRITTEN];
    if (written !== this.#sent) {
      await this.inChunks(this.#sent, (written - this.#sent) >>> 0, (from, _, count) => this.#send(from, count));
      await this.ask(['/c_setn', this.countBus + FEED_WRITTEN, 2, written % COUNT_WRAP, 1]);
      this.#sent = written;
    }
    const counts = await this.readCounts(2);
    counters[RING_READ] += (counts[FEED_READ] - counters[RING_READ]) & (COUNT_WRAP - 1);
    counters[RING_MISSED] += (counts[FEED_MISSED] - counters[RING_MISSED]) & (COUNT_WRAP - 1);
    return true;
  }

  #send(from: number, count: number): Promise<unknown> {
    const samples = interleave(this.channels.map((channel) => channel.subarray(from, from + count)));
    return this.ask(['/b_setn', this.buffer, from * this.channels.length, samples.length, ...samples]);
  }
}
