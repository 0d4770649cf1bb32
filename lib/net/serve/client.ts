import { type ErrorCode, ScsynthError } from '../../errors/index.js';
import { encode } from '../../osc/encode.js';
import { handled } from '../../async/promises.js';
import { GREETING_ID, INFO_ADDRESS, INFO_NAMES, LOGIN_CHECK_ID } from '../dialect.js';
import type { Address } from '../sockets/address.js';
import type { Peer, Receiver } from '../sockets/peer.js';
import { Commands, type Sender } from './commands.js';
import type { ClientRegistry, Member } from './client-registry.js';
import { RateLimiter } from './rate-limiter.js';
import type { ServeSettings } from './options.js';
import { Fragments } from './fragments.js';
import { OwnedIds } from './owned-nodes.js';
import { addressOf, unpack } from './unpack.js';

/** A client that leaves this much unread is cut off. */
const MAX_UNSENT_BYTES = 16 * 1024 * 1024;
const DROP_REPORT_MS = 1000;

/** A program that talks to a served engine. */
export interface ClientInfo extends Address {
  /** Its client id, while it is logged in with `/notify`. */
  readonly id: number | undefined;
}

/** The events of a `Service`, with their arguments. */
export interface ServiceEvents {
  login: [client: ClientInfo];
  logout: [client: ClientInfo];
  /** A client's command failed or was refused. The client has been told with `/fail`. */
  fail: [error: ScsynthError, client: ClientInfo, command: string];
  close: [];
}

export type Report = <Event extends keyof ServiceEvents>(event: Event, ...args: ServiceEvents[Event]) => void;

/** One peer of a served engine. */
export class Client implements Receiver, Member, Sender {
  readonly registry: ClientRegistry;
  readonly settings: ServeSettings;
  readonly rateLimiter: RateLimiter;
  /** Whether it is `connect`, which can be told more than scsynth tells. */
  isGreeted = false;
  readonly #peer: Peer;
  readonly #report: Report;
  readonly #commands = new Commands(this);
  readonly #fragments = new Fragments();
  #ownedIds = new OwnedIds();
  #ownership: unknown;
  #heardAt = 0;
  #droppedAt = -Infinity;
  #isClosed = false;

  constructor(peer: Peer, registry: ClientRegistry, settings: ServeSettings, report: Report) {
    this.registry = registry;
    this.settings = settings;
    this.rateLimiter = new RateLimiter(peer, registry.load, (packet) => this.#run(packet));
    this.#peer = peer;
    this.#report = report;
    this.#ownership = registry.ownership;
  }

  /** After a reboot it has nothing but its login. */
  get ownedIds(): OwnedIds {
    if (this.#ownership !== this.registry.ownership) {
      this.#ownership = this.registry.ownership;
      this.#ownedIds = Object.assign(new OwnedIds(), { clientId: this.#ownedIds.clientId });
    }
    return this.#ownedIds;
  }

  get info(): ClientInfo {
    return { ...this.#peer.address, id: this.ownedIds.clientId };
  }

  get isKept(): boolean {
    return this.ownedIds.clientId !== undefined || !this.rateLimiter.isIdle;
  }

  get isStale(): boolean {
    const silence = (performance.now() - this.#heardAt) / 1000;
    return this.#peer.address.protocol === 'udp' && silence >= this.settings.idleTimeout;
  }

  packet(bytes: Buffer): void {
    this.#heardAt = performance.now();
    if (this.rateLimiter.add(bytes) || this.#heardAt - this.#droppedAt < DROP_REPORT_MS) return;
    this.#droppedAt = this.#heardAt;
    this.#refuseWith(addressOf(bytes), 'DROPPED', 'Packets come too fast and are dropped. Slow down, or use TCP.');
  }

  ended(): void {
    this.rateLimiter.whenIdle(() => this.#peer.close());
  }

  /** As in scsynth, what it has sent still runs, and its nodes play on. */
  closed(): void {
    this.#isClosed = true;
    this.logOut();
  }

  send(packet: Uint8Array): void {
    if (this.#peer.unsentBytes > MAX_UNSENT_BYTES) this.#peer.close();
    else if (packet.length <= this.#peer.maxPacketBytes) this.#peer.send(packet);
  }

  answer(address: string, reply: Uint8Array): void {
    if (reply.length <= this.#peer.maxPacketBytes) return this.send(reply);
    const advice = `The reply of ${reply.length} bytes does not fit a datagram. Ask for less, or use TCP.`;
    this.#refuseWith(address, 'LIMIT_EXCEEDED', advice);
  }

  refuse(address: string, error: ScsynthError, subject?: number): void {
    const rest = [...(subject === undefined ? [] : [subject]), ...(this.isGreeted ? [error.code] : [])];
    // A message may quote the client's own bytes, cut anywhere.
    const text = Buffer.from(error.message.replaceAll('\0', '')).toString();
    this.send(encode(['/fail', address, text, ...rest]));
    this.#report('fail', error, this.info, address);
  }

  /** sclang reads the words of these failures, so they are scsynth's. */
  notify(isOn: boolean, wantedId: unknown): void {
    const { registry } = this;
    const ownedIds = this.#ownedIds;
    const { clientId } = ownedIds;
    if (this.#isClosed) return;
    if (isOn && wantedId === LOGIN_CHECK_ID) {
      if (clientId === undefined) this.send(encode(['/fail', '/notify', 'not registered\n']));
      return;
    }
    if (!isOn) {
      if (clientId === undefined) return this.#refuseWith('/notify', 'INVALID_STATE', 'not registered\n');
      this.logOut();
      return this.send(encode(['/done', '/notify']));
    }
    if (clientId !== undefined) {
      return this.refuse('/notify', new ScsynthError('INVALID_STATE', 'notify: already registered\n'), clientId);
    }
    const id = (ownedIds.clientId = registry.logIn(this, wantedId));
    if (id === undefined) return this.#refuseWith('/notify', 'EXHAUSTED', 'too many users\n');
    this.isGreeted = wantedId === GREETING_ID;
    if (this.isGreeted)
      this.send(encode([INFO_ADDRESS, ...INFO_NAMES.flatMap((name) => [name, registry.server.info[name]])]));
    this.send(encode(['/done', '/notify', id, registry.shares]));
    this.#report('login', this.info);
  }

  logOut(): void {
    const { info } = this;
    if (info.id === undefined) return;
    this.registry.logOut(info.id);
    this.ownedIds.clientId = undefined;
    this.#report('logout', info);
  }

  rebooted(): void {
    const text = 'The served engine has rebooted. Load the definitions again, and make nodes and buffers anew.';
    if (this.isGreeted) this.send(encode(['/fail', '', text, 'INVALID_STATE' satisfies ErrorCode]));
  }

  quit(): void {
    this.send(encode(['/done', '/quit']));
    void handled(this.registry.server.quit());
  }

  #refuseWith(address: string, code: ErrorCode, message: string): void {
    this.refuse(address, new ScsynthError(code, message));
  }

  #run(bytes: Buffer): void {
    const address = addressOf(bytes);
    // Two servers, or one and an echo, could otherwise pass a failure back and forth for ever.
    if (address === '/fail') return;
    const { access } = this.registry;
    try {
      const packet = this.isGreeted ? this.#fragments.join(address, bytes) : bytes;
      if (packet && access) for (const batch of unpack(packet)) this.#commands.run(access, batch);
    } catch (cause) {
      const error = cause instanceof ScsynthError ? cause : new ScsynthError('COMMAND_FAILED', `${cause}`, { cause });
      this.refuse(address, error);
    }
  }
}
