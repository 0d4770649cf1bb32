// Several servers on one engine in this process, so that each version of a piece has its own nodes, buses, clocks and end.
import { ScsynthError } from '../../../errors/index.js';
import { decode } from '../../../osc/index.js';
import { BUNDLE_HEADER_BYTES } from '../../../osc/tags.js';
import type { BusRing, EmbeddedEngine } from '../../../server/protocol/embedded-engine.js';
import {
  entriesOf,
  ENTRY_HEADER_BYTES,
  type IdRange,
  type IdSpace,
  type ServerInfo,
  type Transport,
  type TransportListener,
} from '../../../server/protocol/transport.js';
import { decodeSynthDefs } from '../../../synthdef/format/index.js';

/** The host, the version that plays, and the one that is coming. A tag's remainder tells whose it is. */
const SEATS = 3;
const HOST = 0;
/** For a recording and the panel's meters. On a remote server each takes a buffer and a control bus. */
const HOST_TAPS = 4;

function partOf({ start, end }: IdRange, index: number, count: number): IdRange {
  const size = Math.floor((end - start) / count);
  return { start: start + index * size, end: start + (index + 1) * size };
}

/** The host needs nodes, and one bus for each output. The pieces have half of the rest each. */
function idsOf({ ids, info }: Transport, seat: number): IdSpace {
  const nodes = partOf(ids.nodes, seat, SEATS);
  const hostBuses = { start: ids.audioBuses.start, end: ids.audioBuses.start + info.outputs };
  const taps = info.driver === 'remote' ? HOST_TAPS : 0;
  const forTaps = ({ end }: IdRange): IdRange => ({ start: end - taps, end });
  const [controlBuses, buffers] = [forTaps(ids.controlBuses), forTaps(ids.buffers)];
  if (seat === HOST) return { ...ids, nodes, audioBuses: hostBuses, controlBuses, buffers };
  const half = (range: IdRange): IdRange => partOf(range, seat - 1, SEATS - 1);
  return {
    defaultGroup: nodes.start,
    nodes: { ...nodes, start: nodes.start + 1 },
    audioBuses: half({ ...ids.audioBuses, start: hostBuses.end }),
    controlBuses: half({ ...ids.controlBuses, end: controlBuses.start }),
    buffers: half({ ...ids.buffers, end: buffers.start }),
  };
}

/** One server's connection to the engine. */
export class Seat implements Transport {
  readonly ids: IdSpace;
  readonly engine: EmbeddedEngine | undefined;
  readonly openPolledRing: Transport['openPolledRing'];
  /** The names that it has loaded, which other seats share. */
  readonly definitions = new Set<string>();
  /** The tags of its bundles that wait for their time. */
  readonly waiting = new Set<number>();
  listener: TransportListener | undefined;
  readonly #transport: Transport;
  readonly #index: number;
  readonly #leave: (seat: Seat) => Promise<void>;
  readonly #rings = new Set<BusRing>();

  constructor(transport: Transport, index: number, leave: (seat: Seat) => Promise<void>) {
    this.#transport = transport;
    this.#index = index;
    this.#leave = leave;
    this.ids = idsOf(transport, index);
    this.engine = transport.engine && this.#notingRings(transport.engine);
    if (transport.openPolledRing) this.openPolledRing = (...args) => this.#note(transport.openPolledRing!(...args));
  }

  get info(): ServerInfo {
    return this.#transport.info;
  }

  get now(): number {
    return this.#transport.now;
  }

  get queuedBytes(): number {
    return this.#transport.queuedBytes;
  }

  owns(node: number): boolean {
    return node === this.ids.defaultGroup || (node >= this.ids.nodes.start && node < this.ids.nodes.end);
  }

  listen(listener: TransportListener): void {
    this.listener = listener;
  }

  write(batch: Uint8Array): void {
    const bytes = Buffer.from(batch);
    this.#mark(bytes, 0);
    this.#transport.write(bytes);
  }

  cancel(tag: number): boolean {
    const isInTime = this.#transport.cancel(tag * SEATS + this.#index);
    if (isInTime) this.waiting.delete(tag);
    return isInTime;
  }

  ref(): void {}

  unref(): void {}

  async close(): Promise<void> {
    for (const tag of this.waiting) this.cancel(tag);
    await Promise.all([...this.#rings].map((ring) => ring.close()));
    await this.#leave(this);
  }

  reopen(): Promise<Transport> {
    return Promise.reject(new ScsynthError('UNSUPPORTED', 'A piece cannot reboot the engine under --watch'));
  }

  #mark(bytes: Buffer, from: number): void {
    for (const { tag, payload } of entriesOf(bytes, from)) {
      const header = payload.byteOffset - bytes.byteOffset - ENTRY_HEADER_BYTES;
      if (tag > 0) bytes.writeInt32BE(tag * SEATS + this.#index, header + 4);
      if (payload.toString('latin1', 0, 1) === '#') {
        if (tag > 0) this.waiting.add(tag);
        this.#mark(payload, BUNDLE_HEADER_BYTES);
      } else if (payload.toString('latin1', 0, 8) === '/d_recv\0') {
        const [, file] = decode(payload) as [string, Uint8Array];
        for (const { name } of decodeSynthDefs(file)) this.definitions.add(name);
      }
    }
  }

  /** A server that quits takes its taps and feeds to have gone with the engine. */
  #note(ring: BusRing): BusRing {
    this.#rings.add(ring);
    return { ...ring, close: () => ring.close().finally(() => this.#rings.delete(ring)) };
  }

  #notingRings(engine: EmbeddedEngine): EmbeddedEngine {
    const openRing: EmbeddedEngine['openRing'] = (options) => this.#note(engine.openRing(options));
    return new Proxy(engine, {
      get(target, key) {
        const member: unknown = key === 'openRing' ? openRing : Reflect.get(target, key);
        return typeof member === 'function' ? (member.bind(target) as unknown) : member;
      },
    });
  }
}

export class SharedEngine {
  /** Closing it ends the engine. */
  readonly host: Seat;
  readonly #transport: Transport;
  readonly #seats = new Map<number, Seat>();

  constructor(transport: Transport) {
    this.#transport = transport;
    this.host = new Seat(transport, HOST, () => transport.close());
    this.#seats.set(HOST, this.host);
    transport.listen(this.#router());
  }

  /** A free seat. When it closes, `tidyUp` frees what it has left, before another may take its place. */
  join(tidyUp: (seat: Seat) => Promise<void>): Seat {
    const index = this.#seats.has(1) ? 2 : 1;
    if (this.#seats.has(index)) throw new ScsynthError('EXHAUSTED', 'Two versions of the piece are running already');
    const seat: Seat = new Seat(this.#transport, index, () => tidyUp(seat).finally(() => this.#seats.delete(index)));
    this.#seats.set(index, seat);
    return seat;
  }

  #router(): TransportListener {
    const seats = this.#seats;
    const toAll = (tell: (listener: TransportListener) => void): void => {
      for (const { listener } of [...seats.values()]) if (listener) tell(listener);
    };
    const owner = (tag: number): TransportListener | undefined => seats.get(tag % SEATS)?.listener;
    const own = (tag: number): number => Math.floor(tag / SEATS);
    const settled = (tag: number): TransportListener | undefined => {
      seats.get(tag % SEATS)?.waiting.delete(own(tag));
      return owner(tag);
    };
    return {
      reply: (tag, ...message) =>
        tag > 0 ? owner(tag)?.reply(own(tag), ...message) : toAll((listener) => listener.reply(tag, ...message)),
      notice: (...message) => toAll((listener) => listener.notice(...message)),
      fail: (tag, failure) => {
        if (tag > 0) return owner(tag)?.fail(own(tag), failure);
        // With nothing to tell whose it is, it goes to the newest.
        const all = [...seats.values()];
        (all.find((seat) => seat.owns(failure.unbornNode ?? -1)) ?? all.at(-1))?.listener?.fail(tag, failure);
      },
      done: (tag) => settled(tag)?.done(own(tag)),
      cleared: (tag) => settled(tag)?.cleared(own(tag)),
      log: (line) => toAll((listener) => listener.log(line)),
      event: (event) => toAll((listener) => listener.event(event)),
      drain: () => toAll((listener) => listener.drain()),
      closed: (error) => toAll((listener) => listener.closed(error)),
    };
  }
}
