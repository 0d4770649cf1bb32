import { atExit } from '../../async/at-exit.js';
import { COMMANDS } from '../../commands/index.js';
import { ScsynthError } from '../../errors/index.js';
import { decodeEngineMessage } from '../../osc/decode.js';
import { encode } from '../../osc/encode.js';
import type { OscMessage } from '../../osc/types.js';
import { deferred } from '../../async/promises.js';
import type { BusRing, BusRingOptions, RingHost } from '../../server/protocol/embedded-engine.js';
import type { IdSpace, ServerInfo, Transport, TransportListener } from '../../server/protocol/transport.js';
import { formatAddress } from '../sockets/address.js';
import type { Peer } from '../sockets/peer.js';
import { assemble, type Assembly } from './assemble.js';
import { RemoteClock } from './clock.js';
import type { Connection } from './login/connection.js';
import { isFromSynth } from './receiving/synth-replies.js';
import { PolledFeed } from './rings/polled-feed.js';
import { PolledTap } from './rings/polled-tap.js';
import { Exchange } from './sending/exchange.js';
import { NO_SINK } from './sending/flow-control.js';

const QUIT_SECONDS = 5;
const REPLIES = new Set<string>([
  '/fail',
  ...Object.values(COMMANDS).flatMap((spec) => ('reply' in spec ? spec.reply : [])),
]);

/** scsynth never takes a login back by itself, so a program that exits without `quit()` would use them all up. */
function logOutAtExit(peer: Peer, ended: Promise<void>): void {
  void ended.then(atExit(() => peer.send(encode(['/notify', 0]))));
}

/** A separate scsynth or supernova, or a served engine, over UDP or TCP. */
export class RemoteTransport implements Transport {
  readonly info: ServerInfo;
  readonly ids: IdSpace;
  readonly reopen: () => Promise<Transport>;
  readonly #connection: Connection;
  readonly #clock = new RemoteClock();
  readonly #ended = deferred();
  readonly #rings = new Set<BusRing>();
  /** Of `#ask`. */
  readonly #unanswered = new Set<(reason: unknown) => void>();
  #parts!: Assembly;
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
    return this.#parts.flowControl.queuedBytes;
  }

  listen(listener: TransportListener): void {
    const { link, owned, timeout } = this.#connection;
    this.#parts = assemble(this.#connection, this.#clock, listener, {
      lookFor: (id, found) => this.#lookFor(id, found),
      fed: () => this.#pumpSoon(),
      silent: () => this.#lost(`has not answered for ${timeout} s. If it is only busy, raise the timeout option`),
      forgotten: () =>
        this.#lost('has restarted, or has given the login to another client. Call reboot() to join it again'),
    });
    if (!owned && link.peer.address.protocol === 'udp') logOutAtExit(link.peer, this.#ended.promise);
    link.receiver = { packet: (bytes) => this.#hear(bytes), closed: (error) => void this.#disconnected(error) };
    // As it quits, scsynth complains of each reply that it can no longer send.
    owned?.listen((line) => void (this.#hasEnded || listener.log(line)));
    void owned?.ended.then((error) => this.#end(error));
  }

  write(batch: Uint8Array): void {
    if (this.#hasEnded) return;
    this.#parts.dispatcher.write(Buffer.from(batch));
    this.#parts.flowControl.pump();
    this.#isDrainOwed ||= this.queuedBytes > 0;
  }

  cancel(tag: number): boolean {
    return !this.#hasEnded && this.#parts.schedule.cancel(tag);
  }

  openPolledRing(host: RingHost, options: BusRingOptions): BusRing {
    const ring = new (options.direction === 'tap' ? PolledTap : PolledFeed)(host, (ask) => this.#ask(ask), options);
    const close = (): Promise<void> => ring.close().finally(() => this.#rings.delete(ring));
    this.#rings.add(ring);
    return { counters: ring.counters, channels: ring.channels, close };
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

  #hear(bytes: Buffer): void {
    if (this.#hasEnded) return;
    let message;
    try {
      message = decodeEngineMessage(bytes, 0, bytes.length);
    } catch {
      return;
    }
    this.#parts.heartbeat.heard();
    if (isFromSynth({ message, bytes }, this.#parts.replyMatcher))
      return this.#parts.listener.notice(bytes, 0, bytes.length);
    if (message[0] === '/done' && message[1] === '/quit') return this.#end(undefined);
    if (!this.#closing && this.#parts.loginCheck?.hear(message)) return;
    if (REPLIES.has(message[0]) && message[0] !== '/n_info') {
      this.#parts.replyMatcher.hear({ message, bytes });
      this.#pumpSoon();
      this.#drainIfOwed();
    } else if (!this.#parts.planner.loadMarkers.hear(message)) {
      this.#parts.nodeTracker.notice(message);
      this.#parts.listener.notice(bytes, 0, bytes.length);
    }
  }

  #drainIfOwed(): void {
    if (this.queuedBytes > 0 || !this.#isDrainOwed) return;
    this.#isDrainOwed = false;
    this.#parts.listener.drain();
  }

  /** After all that has arrived, so that the room which it frees fills few packets rather than many. */
  #pumpSoon(): void {
    if (this.#isPumpDue || this.queuedBytes === 0) return;
    this.#isPumpDue = this.#isDrainOwed = true;
    setImmediate(() => {
      this.#isPumpDue = false;
      if (this.#hasEnded) return;
      this.#parts.flowControl.pump();
      this.#drainIfOwed();
    });
  }

  #lookFor(id: number, found: (exists?: boolean) => void): void {
    if (this.#closing) return;
    const query = Buffer.from(encode(['/n_query', id]));
    const exchange: Exchange = new Exchange([query], this.#parts.planner.read(query), {
      ...NO_SINK,
      done: () => found(exchange.isLost ? undefined : !exchange.hasFailed),
    });
    this.#enqueue(exchange);
  }

  #ask(message: OscMessage): Promise<OscMessage> {
    if (this.#hasEnded) return Promise.reject(new ScsynthError('SERVER_QUIT', 'The server has gone'));
    const { promise, resolve, reject } = deferred<OscMessage>();
    const packet = Buffer.from(encode(message));
    let reply: OscMessage = message;
    const exchange = new Exchange([packet], this.#parts.planner.read(packet), {
      reply: (heard) => (reply = heard.message),
      fail: reject,
      done: () => (this.#unanswered.delete(reject), resolve(reply)),
    });
    this.#unanswered.add(reject);
    this.#enqueue(exchange);
    return promise;
  }

  #enqueue(exchange: Exchange): void {
    this.#parts.flowControl.add({ exchanges: [exchange], bytes: exchange.bytes + 1 });
    this.#pumpSoon();
  }

  /** Resolves when the server has dealt with all before it, or has gone. */
  #after(packets: Buffer[]): Promise<void> {
    const { promise, resolve } = deferred();
    const exchange = new Exchange(packets, packets[0] && this.#parts.planner.read(packets[0]), {
      ...NO_SINK,
      done: resolve,
    });
    exchange.rounds = 1;
    if (!this.#hasEnded) this.#enqueue(exchange);
    return Promise.race([promise, this.#ended.promise]);
  }

  #keepAlive(keepsAlive: boolean): void {
    this.#connection.link.keepAlive(keepsAlive);
    this.#connection.owned?.keepAlive(keepsAlive);
  }

  async #close(): Promise<void> {
    const { link, owned } = this.#connection;
    this.#keepAlive(true);
    this.#parts.schedule.close();
    this.#parts.loginCheck?.stop();
    // So that a recording has its last sound, and nothing of ours stays on a server that goes on.
    await Promise.all([...this.#rings].map((ring) => ring.close()));
    // scsynth crashes if it has something to say on a connection that has closed, so all that we began must be over.
    const isOpen = (exchange: Exchange): boolean => !(owned && this.#parts.dispatcher.isTimed(exchange));
    do await this.#after([]);
    while (!this.#hasEnded && [...this.#parts.replyMatcher.exchanges()].some(isOpen));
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
    this.#parts.heartbeat.stop();
    this.#parts.schedule.close();
    this.#parts.planner.temporaryFiles.clear();
    this.#connection.link.peer.close();
    for (const reject of this.#unanswered) reject(error);
    this.#ended.resolve();
    if (!this.#closing) this.#parts.listener.closed(error);
  }
}
