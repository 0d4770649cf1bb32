import { COMMANDS } from '../../commands/index.js';
import { ScsynthError } from '../../errors/index.js';
import { decodeEngineMessage } from '../../osc/decode.js';
import { encode } from '../../osc/encode.js';
import type { OscMessage } from '../../osc/types.js';
import { deferred } from '../../server/promises.js';
import type { IdSpace, ServerInfo, Transport, TransportListener } from '../../server/transport.js';
import { formatAddress, isLoopback } from '../sockets/address.js';
import type { Link } from '../sockets/dial.js';
import { MAX_FRAME_BYTES } from '../sockets/framing.js';
import { Census } from './census.js';
import { RemoteClock } from './clock.js';
import { Dispatcher } from './dispatcher.js';
import type { Welcome } from './handshake.js';
import { Heartbeat } from './heartbeat.js';
import { Job, type Sink } from './job.js';
import { Ledger } from './ledger.js';
import { NO_SINK, Pacer } from './pacer.js';
import { Planner } from './planner.js';
import { Schedule } from './schedule.js';

const SUPERNOVA_DATAGRAM_BYTES = 32768;
/** A larger bundle goes in parts, since a stock server copies each packet into its real-time memory. */
const STREAM_PACKET_BYTES = 256 * 1024;
const QUIT_SECONDS = 5;
const REPLIES = new Set<string>([
  '/fail',
  ...Object.values(COMMANDS).flatMap((spec) => ('reply' in spec ? spec.reply : [])),
]);

/** A server process that we started. */
export interface Owned {
  /** Resolves when it has gone, to how; or to nothing, if it ended as it does when it is asked to. */
  readonly ended: Promise<ScsynthError | undefined>;
  listen(log: (line: string) => void): void;
  keepAlive(keepsAlive: boolean): void;
  /** Gives it this long to end by itself. */
  stop(seconds: number): Promise<void>;
}

export interface Connection {
  readonly link: Link;
  readonly welcome: Welcome;
  readonly info: ServerInfo;
  readonly ids: IdSpace;
  readonly timeout: number;
  readonly lookahead: number;
  readonly owned?: Owned;
  reopen(): Promise<Transport>;
}

/** A separate scsynth or supernova, or a served engine, over UDP or TCP. */
export class RemoteTransport implements Transport {
  readonly info: ServerInfo;
  readonly ids: IdSpace;
  readonly reopen: () => Promise<Transport>;
  readonly #connection: Connection;
  readonly #clock = new RemoteClock();
  readonly #ended = deferred();
  #listener!: TransportListener;
  #planner!: Planner;
  #census!: Census;
  #ledger!: Ledger;
  #pacer!: Pacer;
  #schedule!: Schedule;
  #dispatcher!: Dispatcher;
  #heartbeat!: Heartbeat;
  #closing: Promise<void> | undefined;
  #hasEnded = false;
  #isPumpDue = false;
  #isDrainOwed = false;

  constructor(connection: Connection) {
    this.#connection = connection;
    this.info = connection.info;
    this.ids = connection.ids;
    this.reopen = connection.reopen;
  }

  get now(): number {
    return this.#clock.now;
  }

  get queuedBytes(): number {
    return this.#pacer.queuedBytes;
  }

  listen(listener: TransportListener): void {
    const { link, owned } = this.#connection;
    this.#listener = listener;
    this.#assemble();
    link.receiver = { packet: (bytes) => this.#hear(bytes), closed: (error) => void this.#disconnected(error) };
    owned?.listen((line) => listener.log(line));
    void owned?.ended.then((error) => this.#end(error));
  }

  write(batch: Uint8Array): void {
    if (this.#hasEnded) return;
    this.#dispatcher.write(Buffer.from(batch));
    this.#pacer.pump();
    this.#isDrainOwed ||= this.queuedBytes > 0;
  }

  cancel(tag: number): boolean {
    return !this.#hasEnded && this.#schedule.cancel(tag);
  }

  ref(): void {
    this.#keepAlive(true);
  }

  unref(): void {
    if (!this.#closing) this.#keepAlive(false);
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  #assemble(): void {
    const { link, welcome, info, timeout, lookahead } = this.#connection;
    const { protocol, host } = link.peer.address;
    const [listener, clock, { flavor }] = [this.#listener, this.#clock, welcome];
    const datagram = flavor === 'supernova' ? SUPERNOVA_DATAGRAM_BYTES : link.peer.maxPacketBytes;
    const packetLimit = protocol === 'tcp' || flavor === 'served' ? MAX_FRAME_BYTES : datagram;
    const send = (packets: Uint8Array[]): void => pacer.sendNow(packets);
    const planner = (this.#planner = new Planner({ welcome, gate: info, isLocal: isLoopback(host), packetLimit }));
    const census = (this.#census = new Census(welcome, {
      announce: (notice) => listener.notice(notice, 0, notice.length),
      lookFor: (id, found) => this.#lookFor(id, found),
    }));
    const stray = {
      reply: (heard) => dispatcher.sinkFor(0).reply(heard),
      fail: (failure) => dispatcher.sinkFor(0).fail(failure),
      done() {},
    } satisfies Sink;
    const ledger = (this.#ledger = new Ledger(flavor, stray, {
      send,
      now: () => clock.now,
      opened: (job) => census.expect(job),
      ran: (job) => census.ran(job),
      settle: (job) => dispatcher.settle(job),
      forgotten: (job) => census.withdrawn(job),
    }));
    const pacer: Pacer = (this.#pacer = new Pacer(
      link,
      ledger,
      clock,
      protocol === 'tcp' ? STREAM_PACKET_BYTES : datagram,
    ));
    const schedule = (this.#schedule = new Schedule(clock, lookahead, (bundle) => {
      pacer.add(bundle);
      this.#isDrainOwed = true;
      this.#pumpSoon();
    }));
    const dispatcher: Dispatcher = (this.#dispatcher = new Dispatcher({
      listener,
      clock,
      planner,
      census,
      ledger,
      pacer,
      schedule,
    }));
    this.#heartbeat = new Heartbeat(ledger, clock, timeout, {
      send,
      beat: (nodes) => void (this.#closing || census.review(nodes)),
      isTimed: (job) => dispatcher.isTimed(job),
      silent: () => this.#lost(`has not answered for ${timeout} s. If it is only busy, raise the timeout option`),
    });
  }

  #hear(bytes: Buffer): void {
    if (this.#hasEnded) return;
    let message;
    try {
      message = decodeEngineMessage(bytes, 0, bytes.length);
    } catch {
      return;
    }
    this.#heartbeat.heard();
    if (message[0] === '/done' && message[1] === '/quit') return this.#end(undefined);
    if (REPLIES.has(message[0]) && message[0] !== '/n_info') {
      this.#ledger.hear({ message, bytes });
      this.#pumpSoon();
    } else if (!this.#planner.witnesses.hear(message)) {
      this.#census.notice(message);
      this.#listener.notice(bytes, 0, bytes.length);
    }
  }

  /** After all that has arrived, so that the room which it frees fills few packets rather than many. */
  #pumpSoon(): void {
    if (this.#isPumpDue || this.queuedBytes === 0) return;
    this.#isPumpDue = true;
    setImmediate(() => {
      this.#isPumpDue = false;
      if (this.#hasEnded) return;
      this.#pacer.pump();
      if (this.queuedBytes > 0 || !this.#isDrainOwed) return;
      this.#isDrainOwed = false;
      this.#listener.drain();
    });
  }

  #lookFor(id: number, found: (exists?: boolean) => void): void {
    const query = Buffer.from(encode(['/n_query', id]));
    const job: Job = new Job([query], this.#planner.read(query), {
      ...NO_SINK,
      done: () => found(job.isLost ? undefined : !job.hasFailed),
    });
    this.#enqueue(job);
  }

  #enqueue(job: Job): void {
    this.#pacer.add({ jobs: [job], bytes: job.bytes + 1 });
    this.#pumpSoon();
  }

  /** Resolves when the server has dealt with all before it, or has gone. */
  #after(packets: Buffer[]): Promise<void> {
    const { promise, resolve } = deferred();
    const job = new Job(packets, packets[0] && this.#planner.read(packets[0]), { ...NO_SINK, done: resolve });
    job.rounds = 1;
    if (!this.#hasEnded) this.#enqueue(job);
    return Promise.race([promise, this.#ended.promise]);
  }

  #keepAlive(keepsAlive: boolean): void {
    this.#connection.link.keepAlive(keepsAlive);
    this.#connection.owned?.keepAlive(keepsAlive);
  }

  async #close(): Promise<void> {
    const { link, owned } = this.#connection;
    this.#keepAlive(true);
    this.#schedule.close();
    // scsynth crashes if it has something to say on a connection that has closed, so all that we began must be over.
    const isOpen = (job: Job): boolean => !(owned && this.#dispatcher.isTimed(job));
    do await this.#after([]);
    while (!this.#hasEnded && this.#ledger.jobs.some(isOpen));
    await this.#after([Buffer.from(encode(owned ? ['/quit'] : ['/notify', 0]))]);
    this.#end(undefined);
    await Promise.all([link.closed, owned?.stop(QUIT_SECONDS)]);
  }

  async #disconnected(error: Error | undefined): Promise<void> {
    // How the process ended says more.
    if (!this.#hasEnded) await this.#connection.owned?.stop(1);
    this.#lost(error ? `has gone (${error.message})` : 'has closed the connection', error);
  }

  #lost(what: string, cause?: Error): void {
    const message = `The server at ${formatAddress(this.#connection.link.peer.address)} ${what}.`;
    if (!this.#hasEnded) void this.#connection.owned?.stop(0);
    this.#end(new ScsynthError('CONNECTION_FAILED', message, cause && { cause }));
  }

  #end(error: ScsynthError | undefined): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.#heartbeat.stop();
    this.#schedule.close();
    this.#planner.scratch.clear();
    this.#connection.link.peer.close();
    this.#ended.resolve();
    if (!this.#closing) this.#listener.closed(error);
  }
}
