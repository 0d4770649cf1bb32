import { EventEmitter } from 'node:events';
import { checkRequestOptions, Deadlines } from '../../server/access.js';
import type { RequestOptions } from '../../server/index.js';
import { checkBoolean, checkChoice, checkFunction, checkOptions, ScsynthError } from '../../errors/index.js';
import { decode } from '../../osc/decode.js';
import { encode } from '../../osc/encode.js';
import type { TimeTag } from '../../osc/time-tag.js';
import { type DecodedBundle, isBundle, type OscMessage, type OscPacket } from '../../osc/types.js';
import { attempt, deferred, guarded, handled, throwLater } from '../../async/promises.js';
import { Timers } from '../../async/timers.js';
import { rationedWarnings } from '../../errors/warnings.js';
import { ADDRESS_OPTIONS, type Address, checkAddress, type Protocol } from '../sockets/address.js';
import { Routes } from './routes.js';
import { acceptStreams, dialStream, openDatagrams, type Wire, type WireListener } from './wire.js';

const MAX_WAITING_BYTES = 16 * 1024 * 1024;
/** What a waiting bundle takes besides its bytes. */
const BUNDLE_BYTES = 512;

/** Where to send to. */
export interface OscTarget {
  /** `'127.0.0.1'`. */
  readonly host?: string;
  readonly port: number;
}

/** Where a message came from. `send` takes it, to answer. */
export interface OscSender {
  readonly host: string;
  readonly port: number;
  /** The time of the bundle that it was in, if it was in one. */
  readonly time?: TimeTag;
}

/** Where to listen, and where to send. */
export interface OscPortOptions {
  /** The port to listen on. The system chooses unless it is given. */
  readonly port?: number;
  /** The address to listen on: `'127.0.0.1'`. `'0.0.0.0'` is needed to reach other machines and to hear them. */
  readonly host?: string;
  /** `'udp'`. Over TCP it connects if there is a `remote`, and else takes connections. */
  readonly protocol?: Protocol;
  /** Where `send` goes unless it is told. */
  readonly remote?: OscTarget;
  /** TCP only: `'size'` as in OSC 1.0 and scsynth, or `'slip'` as in OSC 1.1. */
  readonly framing?: 'size' | 'slip';
  /** Whether a bundle's messages wait for its time: true. */
  readonly waitForTime?: boolean;
}

/** The events of an `OscPort`, with their arguments. */
export interface OscPortEvents {
  /** Every message, whether or not a route took it. */
  message: [message: OscMessage, from: OscSender];
  /** A packet from this peer could not be read or made a handler throw a `ScsynthError`, or one to it was not sent. */
  fail: [error: ScsynthError, peer: OscSender];
  close: [];
}

type Handler = (message: OscMessage, from: OscSender) => unknown;

function checkTarget(owner: string, target: OscTarget, protocol: Protocol): Address {
  checkOptions(owner, target, ['host', 'port', 'time']);
  return checkAddress({ host: target.host, port: target.port, protocol }, undefined, 1);
}

/** Sends and receives any OSC, for controllers and other programs. It has nothing to do with an engine. */
export class OscPort extends EventEmitter<OscPortEvents> implements AsyncDisposable {
  readonly #routes = new Routes<Handler>();
  readonly #timers = new Timers(() => Date.now() / 1000, true);
  readonly #deadlines = new Deadlines();
  readonly #waiters = new Set<(error: ScsynthError) => void>();
  readonly #warn = rationedWarnings("More messages have failed. Listen for the port's 'fail' event to see each one.");
  #wire!: Wire;
  #waitsForTime = true;
  #waitingBytes = 0;
  #closing: Promise<void> | undefined;

  /** The port that it listens on, also where the system chose it. */
  get port(): number {
    return this.#wire.address.port;
  }

  get host(): string {
    return this.#wire.address.host;
  }

  get protocol(): Protocol {
    return this.#wire.address.protocol;
  }

  /** Calls `handler` for each message whose address matches. Gives the function that stops that. */
  route(pattern: string, handler: (message: OscMessage, from: OscSender) => void): () => void {
    checkFunction('the handler of a route', handler);
    return this.#routes.add(pattern, handler);
  }

  /** The next message whose address matches. */
  next(pattern: string, options: RequestOptions = {}): Promise<OscMessage> {
    return attempt(() => {
      checkRequestOptions('next', options);
      this.#assertOpen();
      const { promise, resolve, reject } = deferred<OscMessage>();
      const stop = (error?: ScsynthError): void => {
        unroute();
        unwatch();
        this.#waiters.delete(stop);
        // The program itself closed the port, so a promise that it had dropped must not bring it down.
        if (this.#closing) void handled(promise);
        if (error) reject(error);
      };
      const unroute = this.#routes.add(pattern, (message) => (resolve(message), stop()));
      const unwatch = this.#deadlines.watch(`Waiting for ${pattern}`, options, stop);
      this.#waiters.add(stop);
      return promise;
    });
  }

  /** Sends a message, a bundle or the bytes of either. Over TCP with no target, it goes to all who are connected. */
  send(packet: OscPacket | Uint8Array, to?: OscTarget): void {
    this.#assertOpen();
    const target = to === undefined ? undefined : checkTarget('send', to, this.protocol);
    this.#wire.send(packet instanceof Uint8Array ? Uint8Array.from(packet) : encode(packet), target);
  }

  /** Closes, after what has been sent. Bundles that wait for their time are dropped. It may be called twice. */
  close(): Promise<void> {
    if (this.#closing) return this.#closing;
    this.#closing = this.#wire.close().then(() => guarded(() => this.emit('close')));
    this.#timers.close();
    for (const stop of this.#waiters) stop(new ScsynthError('ABORTED', 'The OSC port was closed'));
    this.#deadlines.close();
    return this.#closing;
  }

  /** Lets the port keep the process alive, as it does at first. */
  ref(): this {
    if (!this.#closing) this.#wire.keepAlive(true);
    return this;
  }

  /** Lets the process exit while the port is open. */
  unref(): this {
    if (!this.#closing) this.#wire.keepAlive(false);
    return this;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** @internal */
  async open(connect: (listener: WireListener) => Promise<Wire>, waitsForTime: boolean): Promise<this> {
    this.#waitsForTime = waitsForTime;
    this.#timers.keepAlive(false);
    this.#wire = await connect({
      packet: (bytes, { host, port }) =>
        this.#try({ host, port }, () => this.#take(decode(bytes), { host, port }, bytes.length)),
      fail: (error, { host, port }) => guarded(() => this.emit('fail', error, { host, port })),
      closed: () => void this.close(),
    });
    return this;
  }

  #assertOpen(): void {
    if (this.#closing) throw new ScsynthError('INVALID_STATE', 'The OSC port is closed. Open another.');
  }

  #try(from: OscSender, step: () => void): void {
    try {
      if (!this.#closing) step();
    } catch (error) {
      guarded(() => this.emit('fail', error as ScsynthError, from));
    }
  }

  #take(packet: OscMessage | DecodedBundle, from: OscSender, bytes: number): void {
    if (!isBundle(packet)) return this.#dispatch(packet, from);
    const time = packet.time.isImmediate ? (from.time ?? packet.time) : packet.time;
    const open = (): void => {
      for (const inner of packet.packets) this.#try(from, () => this.#take(inner, { ...from, time }, bytes));
    };
    const due = time.toSeconds() < 1 || !this.#waitsForTime ? 0 : time.toDate().getTime() / 1000;
    if (due <= Date.now() / 1000) return open();
    if (this.#waitingBytes > MAX_WAITING_BYTES) {
      throw new ScsynthError('LIMIT_EXCEEDED', 'Too many bundles wait for their time, so this one was dropped');
    }
    this.#waitingBytes += bytes + BUNDLE_BYTES;
    this.#timers.add(due, () => {
      this.#waitingBytes -= bytes + BUNDLE_BYTES;
      open();
    });
  }

  #dispatch(message: OscMessage, from: OscSender): void {
    this.#handle(from, () => this.emit('message', message, from));
    for (const [address, handler] of this.#routes.find(message[0])) {
      this.#handle(from, () => handler(address === message[0] ? message : [address, ...message.slice(1)], from));
    }
  }

  /** Handlers pass a sender's values on to calls that check them. A refusal there must not end the program. */
  #handle(from: OscSender, call: () => unknown): void {
    const report = (error: unknown): void => {
      if (!(error instanceof ScsynthError)) throwLater(error);
      else if (this.listenerCount('fail') === 0) this.#warn(error);
      else guarded(() => this.emit('fail', error, from));
    };
    try {
      const result = call();
      if (result instanceof Promise) result.catch(report);
    } catch (error) {
      report(error);
    }
  }
}

/** Opens a port for plain OSC. */
export async function openOscPort(options: OscPortOptions = {}): Promise<OscPort> {
  checkOptions('openOscPort', options, [...ADDRESS_OPTIONS, 'remote', 'framing', 'waitForTime']);
  const { waitForTime = true } = options;
  const local = checkAddress(options, 0, 0);
  const remote = options.remote === undefined ? undefined : checkTarget('remote', options.remote, local.protocol);
  const framing = checkChoice('framing', options.framing ?? 'size', ['size', 'slip']);
  checkBoolean('waitForTime', waitForTime);
  if (local.protocol === 'udp') {
    if (options.framing) throw new ScsynthError('INVALID_ARGUMENT', "Datagrams need no framing. Give protocol: 'tcp'.");
    return new OscPort().open((listener) => openDatagrams(local, remote, listener), waitForTime);
  }
  if (!remote) return new OscPort().open((listener) => acceptStreams(local, framing, listener), waitForTime);
  if (options.port !== undefined || options.host !== undefined) {
    throw new ScsynthError('INVALID_ARGUMENT', 'Over TCP, give either remote to connect, or port and host to listen');
  }
  return new OscPort().open((listener) => dialStream(remote, framing, listener), waitForTime);
}
