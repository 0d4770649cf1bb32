import { encode } from '../../../osc/encode.js';
import { BUNDLE_HEADER_BYTES, BUNDLE_MARK } from '../../../osc/tags.js';
import { TimeTag } from '../../../osc/time-tag.js';
import { OscWriter } from '../../../osc/writer.js';
import { FRAGMENT_ADDRESS } from '../../dialect.js';
import { Queue } from '../../../async/queue.js';
import type { Link } from '../../sockets/dial.js';
import type { RemoteClock } from '../clock.js';
import { DATAGRAM_COST, Exchange, type Sink } from './exchange.js';
import { type ReplyMatcher, MARKS_BYTES } from '../receiving/reply-matcher.js';

/** Less than half of the smallest socket buffer that a server is likely to have, since the system counts its own too. */
const UDP_WINDOW_BYTES = 96 * 1024;
const TCP_WINDOW_BYTES = 1024 * 1024;
/** About 500 replies and notices. scsynth drops its notices past 1,023. */
const REPLY_WINDOW_BYTES = 512 * DATAGRAM_COST;
/** Messages that are not one bundle fill no more than one Ethernet frame, where fragments could get lost. */
const PACKET_BYTES = 1400;
const FRAGMENT_BYTES = 32 * 1024;

export const NO_SINK: Sink = { reply() {}, fail() {}, done() {} };

/** One entry from the `Server`: exchanges that should travel together. */
export interface Transmission {
  readonly exchanges: Exchange[];
  /** Seconds on the transport's clock, for a timed bundle. */
  readonly time?: number;
  readonly bytes: number;
  /** Called as it leaves the queue. False if it has been withdrawn. */
  depart?(): boolean;
  /** While this gives true, it holds up the queue. */
  readonly mustWait?: () => boolean;
}

interface Packet {
  readonly messages: Uint8Array[];
  readonly time: number | undefined;
  bytes: number;
}

/** Sends only as much as the buffers on the way can hold, and more as the marks come back. */
export class FlowControl {
  readonly #link: Link;
  readonly #replyMatcher: ReplyMatcher;
  readonly #clock: RemoteClock;
  /** The most that one datagram may hold. */
  readonly #packetLimit: number;
  readonly #sendWindow: number;
  readonly #replyWindow: number;
  readonly #queue = new Queue<Transmission>();
  readonly #fragments = new Queue<Uint8Array>();
  readonly #writer = new OscWriter();
  /** The exchanges of the first transmission that have gone. */
  #sentExchanges = 0;
  #packet: Packet | undefined;
  #queuedBytes = 0;
  #sending = 0;
  #replying = 0;
  /** The part of `#sending` that no mark will vouch for yet. */
  #unvouched = 0;
  /** Timed exchanges that have gone and not run. */
  #timedExchanges = 0;

  constructor(link: Link, replyMatcher: ReplyMatcher, clock: RemoteClock, packetLimit: number) {
    this.#link = link;
    this.#replyMatcher = replyMatcher;
    this.#clock = clock;
    this.#packetLimit = packetLimit;
    this.#sendWindow = link.peer.address.protocol === 'udp' ? UDP_WINDOW_BYTES : TCP_WINDOW_BYTES;
    this.#replyWindow = Math.min(REPLY_WINDOW_BYTES, link.receiveBytes / 2);
  }

  get queuedBytes(): number {
    return this.#queuedBytes + this.#fragments.size * FRAGMENT_BYTES;
  }

  add(transmission: Transmission): void {
    this.#queue.push(transmission);
    this.#queuedBytes += transmission.bytes;
  }

  /** Ahead of the queue, and whatever the windows say. */
  sendNow(messages: Uint8Array[]): void {
    this.#send({ messages, time: undefined, bytes: 0 });
  }

  pump(): void {
    for (;;) {
      while (this.#fragments.size > 0 && this.#hasRoom(FRAGMENT_BYTES, 0)) {
        this.#pack(new Exchange([], undefined, NO_SINK), undefined, this.#fragments.shift());
      }
      if (this.#fragments.size > 0 || !this.#takeTransmission()) break;
    }
    // A timed bundle says nothing until its time, so a mark of its own tells that it has arrived.
    if (this.#unvouched > 0) this.#pack(new Exchange([], undefined, NO_SINK), undefined);
    this.#flush();
  }

  #hasRoom(bytes: number, replyCost: number): boolean {
    if (this.#sending === 0 && this.#replying === 0) return true;
    return this.#sending + 2 * bytes <= this.#sendWindow && this.#replying + replyCost <= this.#replyWindow;
  }

  /** A bundle that fits one packet goes as one, so that it runs in one block. A larger one goes as there is room. */
  #takeTransmission(): boolean {
    const transmission = this.#queue.first;
    if (!transmission || transmission.mustWait?.()) return false;
    const { exchanges } = transmission;
    const isEarly =
      transmission.time !== undefined && (transmission.time > this.#clock.now || this.#timedExchanges > 0);
    const time = isEarly ? transmission.time : undefined;
    let [end, bytes, replyCost] = [this.#sentExchanges, BUNDLE_HEADER_BYTES, 0];
    for (; end < exchanges.length; end++) {
      const size = exchanges[end].bytes + MARKS_BYTES;
      if (end > this.#sentExchanges && bytes + size > this.#packetLimit) break;
      bytes += size;
      replyCost += exchanges[end].replyCost;
    }
    if (!this.#hasRoom(bytes, isEarly ? 0 : replyCost)) return false;
    if (this.#sentExchanges > 0 || (transmission.depart?.() ?? true)) {
      const packet = this.#packet;
      if (packet && (packet.time !== time || packet.bytes + bytes > PACKET_BYTES)) this.#flush();
      for (let i = this.#sentExchanges; i < end; i++) this.#pack(exchanges[i], time);
      if (bytes > PACKET_BYTES) this.#flush();
      this.#sentExchanges = end;
      if (end < exchanges.length) return true;
    }
    this.#sentExchanges = 0;
    this.#queuedBytes -= this.#queue.shift()!.bytes;
    return true;
  }

  #pack(exchange: Exchange, time: number | undefined, fragment?: Uint8Array): void {
    if (this.#packet && (fragment || this.#packet.time !== time)) this.#flush();
    if (fragment) this.#link.peer.send(fragment);
    const bytes = exchange.bytes + MARKS_BYTES;
    const isFragmented = bytes > this.#packetLimit;
    const cost = isFragmented ? 0 : 2 * (bytes + (fragment?.length ?? 0)) + (this.#packet ? 0 : DATAGRAM_COST);
    const vouched = time === undefined ? cost + this.#unvouched : 0;
    const replyCost = time === undefined && !isFragmented ? exchange.replyCost : 0;
    const timed = time === undefined ? 0 : 1;
    this.#unvouched += cost - vouched;
    this.#sending += cost;
    this.#replying += replyCost;
    this.#timedExchanges += timed;
    // Its fragments may be some time in going.
    const due = Math.max(time ?? 0, this.#clock.now) + (isFragmented ? bytes / FRAGMENT_BYTES : 0);
    const marks = this.#replyMatcher.open(exchange, due, () => {
      this.#sending -= vouched;
      this.#replying -= replyCost;
      this.#timedExchanges -= timed;
    });
    this.#packet ??= { messages: [], time, bytes: BUNDLE_HEADER_BYTES };
    for (const message of exchange.packets) this.#packet.messages.push(message);
    this.#packet.messages.push(...marks);
    this.#packet.bytes += bytes;
  }

  #flush(): void {
    if (this.#packet) this.#send(this.#packet);
    this.#packet = undefined;
  }

  #send({ messages, time }: Packet): void {
    const writer = this.#writer;
    writer.length = 0;
    writer.string(BUNDLE_MARK);
    writer.timeTag(time === undefined ? TimeTag.immediately : this.#clock.toTimeTag(time));
    for (const message of messages) writer.blob(message);
    const bytes = writer.written();
    if (bytes.length <= this.#link.peer.maxPacketBytes) return this.#link.peer.send(bytes);
    for (let at = 0; at < bytes.length; at += FRAGMENT_BYTES) {
      this.#fragments.push(encode([FRAGMENT_ADDRESS, at, bytes.length, bytes.subarray(at, at + FRAGMENT_BYTES)]));
    }
  }
}
