import { encode } from '../../osc/encode.js';
import { BUNDLE_HEADER_BYTES, BUNDLE_MARK } from '../../osc/tags.js';
import { TimeTag } from '../../osc/time-tag.js';
import { OscWriter } from '../../osc/writer.js';
import { PIECE_ADDRESS } from '../dialect.js';
import { Queue } from '../queue.js';
import type { Link } from '../sockets/dial.js';
import type { RemoteClock } from './clock.js';
import { DATAGRAM_COST, Job, type Sink } from './job.js';
import { type Ledger, MARKS_BYTES } from './ledger.js';

/** Less than half of the smallest socket buffer that a server is likely to have, since the system counts its own too. */
const UDP_WINDOW_BYTES = 96 * 1024;
const TCP_WINDOW_BYTES = 1024 * 1024;
/** About 500 replies and notices. scsynth drops its notices past 1,023. */
const REPLY_WINDOW_BYTES = 512 * DATAGRAM_COST;
/** Messages that are not one bundle fill no more than one Ethernet frame, where fragments could get lost. */
const PACKET_BYTES = 1400;
const PIECE_BYTES = 32 * 1024;

export const NO_SINK: Sink = { reply() {}, fail() {}, done() {} };

/** One entry from the `Server`: jobs that should travel together. */
export interface Parcel {
  readonly jobs: Job[];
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
export class Pacer {
  readonly #link: Link;
  readonly #ledger: Ledger;
  readonly #clock: RemoteClock;
  /** The most that one datagram may hold. */
  readonly #packetLimit: number;
  readonly #sendWindow: number;
  readonly #replyWindow: number;
  readonly #queue = new Queue<Parcel>();
  readonly #pieces = new Queue<Uint8Array>();
  readonly #writer = new OscWriter();
  /** The jobs of the first parcel that have gone. */
  #sentJobs = 0;
  #packet: Packet | undefined;
  #queuedBytes = 0;
  #sending = 0;
  #replying = 0;
  /** The part of `#sending` that no mark will vouch for yet. */
  #unvouched = 0;
  /** Timed jobs that have gone and not run. */
  #timedJobs = 0;

  constructor(link: Link, ledger: Ledger, clock: RemoteClock, packetLimit: number) {
    this.#link = link;
    this.#ledger = ledger;
    this.#clock = clock;
    this.#packetLimit = packetLimit;
    this.#sendWindow = link.peer.address.protocol === 'udp' ? UDP_WINDOW_BYTES : TCP_WINDOW_BYTES;
    this.#replyWindow = Math.min(REPLY_WINDOW_BYTES, link.receiveBytes / 2);
  }

  get queuedBytes(): number {
    return this.#queuedBytes + this.#pieces.size * PIECE_BYTES;
  }

  add(parcel: Parcel): void {
    this.#queue.push(parcel);
    this.#queuedBytes += parcel.bytes;
  }

  /** Ahead of the queue, and whatever the windows say. */
  sendNow(messages: Uint8Array[]): void {
    this.#send({ messages, time: undefined, bytes: 0 });
  }

  pump(): void {
    for (;;) {
      while (this.#pieces.size > 0 && this.#hasRoom(PIECE_BYTES, 0)) {
        this.#pack(new Job([], undefined, NO_SINK), undefined, this.#pieces.shift());
      }
      if (this.#pieces.size > 0 || !this.#takeParcel()) break;
    }
    // A timed bundle says nothing until its time, so a mark of its own tells that it has arrived.
    if (this.#unvouched > 0) this.#pack(new Job([], undefined, NO_SINK), undefined);
    this.#flush();
  }

  #hasRoom(bytes: number, replyCost: number): boolean {
    if (this.#sending === 0 && this.#replying === 0) return true;
    return this.#sending + 2 * bytes <= this.#sendWindow && this.#replying + replyCost <= this.#replyWindow;
  }

  /** A bundle that fits one packet goes as one, so that it runs in one block. A larger one goes as there is room. */
  #takeParcel(): boolean {
    const parcel = this.#queue.first;
    if (!parcel || parcel.mustWait?.()) return false;
    const { jobs } = parcel;
    const isEarly = parcel.time !== undefined && (parcel.time > this.#clock.now || this.#timedJobs > 0);
    const time = isEarly ? parcel.time : undefined;
    let [end, bytes, replyCost] = [this.#sentJobs, BUNDLE_HEADER_BYTES, 0];
    for (; end < jobs.length; end++) {
      const size = jobs[end].bytes + MARKS_BYTES;
      if (end > this.#sentJobs && bytes + size > this.#packetLimit) break;
      bytes += size;
      replyCost += jobs[end].replyCost;
    }
    if (!this.#hasRoom(bytes, isEarly ? 0 : replyCost)) return false;
    if (this.#sentJobs > 0 || (parcel.depart?.() ?? true)) {
      const packet = this.#packet;
      if (packet && (packet.time !== time || packet.bytes + bytes > PACKET_BYTES)) this.#flush();
      for (let i = this.#sentJobs; i < end; i++) this.#pack(jobs[i], time);
      if (bytes > PACKET_BYTES) this.#flush();
      this.#sentJobs = end;
      if (end < jobs.length) return true;
    }
    this.#sentJobs = 0;
    this.#queuedBytes -= this.#queue.shift()!.bytes;
    return true;
  }

  #pack(job: Job, time: number | undefined, piece?: Uint8Array): void {
    if (this.#packet && (piece || this.#packet.time !== time)) this.#flush();
    if (piece) this.#link.peer.send(piece);
    const bytes = job.bytes + MARKS_BYTES;
    const isPieced = bytes > this.#packetLimit;
    const cost = isPieced ? 0 : 2 * (bytes + (piece?.length ?? 0)) + (this.#packet ? 0 : DATAGRAM_COST);
    const vouched = time === undefined ? cost + this.#unvouched : 0;
    const replyCost = time === undefined && !isPieced ? job.replyCost : 0;
    const timed = time === undefined ? 0 : 1;
    this.#unvouched += cost - vouched;
    this.#sending += cost;
    this.#replying += replyCost;
    this.#timedJobs += timed;
    // Its pieces may be some time in going.
    const due = Math.max(time ?? 0, this.#clock.now) + (isPieced ? bytes / PIECE_BYTES : 0);
    const marks = this.#ledger.open(job, due, () => {
      this.#sending -= vouched;
      this.#replying -= replyCost;
      this.#timedJobs -= timed;
    });
    this.#packet ??= { messages: [], time, bytes: BUNDLE_HEADER_BYTES };
    for (const message of job.packets) this.#packet.messages.push(message);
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
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
      this.#pieces.push(encode([PIECE_ADDRESS, at, bytes.length, bytes.subarray(at, at + PIECE_BYTES)]));
    }
  }
}
