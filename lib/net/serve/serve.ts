import { EventEmitter } from 'node:events';
import { accessOf } from '../../server/access.js';
import { invalidArgument } from '../../errors/index.js';
import { encode } from '../../osc/encode.js';
import { attempt, guarded, harmlessOnQuit } from '../../async/promises.js';
import { Server } from '../../server/index.js';
import type { Protocol } from '../sockets/address.js';
import { listen, type Listener } from '../sockets/listen.js';
import type { Peer, Receiver } from '../sockets/peer.js';
import { Client, type ClientInfo, type Report, type ServiceEvents } from './client.js';
import { Admission } from './admission.js';
import { ClientRegistry } from './client-registry.js';
import { resolveServeOptions, type ServeOptions, type ServeSettings } from './options.js';

/** A port on which a server takes other programs' commands. It closes when the server quits, and outlasts a reboot. */
export class Service extends EventEmitter<ServiceEvents> implements AsyncDisposable {
  readonly #settings: ServeSettings;
  readonly #registry: ClientRegistry;
  readonly #admission: Admission;
  readonly #members = new Map<number | undefined, ClientInfo>();
  #listener: Listener | undefined;
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(server: Server, settings: ServeSettings) {
    super();
    this.#settings = settings;
    this.#registry = ClientRegistry.join(server, settings, this.#close);
    this.#admission = new Admission(settings.password, this.#registry.maxLogins);
  }

  /** The port that it listens on, also where the system chose it. */
  get port(): number {
    return this.#listener!.address.port;
  }

  get host(): string {
    return this.#listener!.address.host;
  }

  get protocol(): Protocol {
    return this.#settings.address.protocol;
  }

  /** Those who are logged in through this port. */
  get clients(): ClientInfo[] {
    return [...this.#members.values()];
  }

  /** Stops listening. The server runs on, and so do the clients' nodes. It may be called twice. */
  close(): Promise<void> {
    return (this.#closing ??= this.#shut());
  }

  /** Lets the port keep the process alive, as it does at first. */
  ref(): this {
    if (!this.#closing) this.#listener!.keepAlive(true);
    return this;
  }

  /** Lets the process exit while the port is open. */
  unref(): this {
    if (!this.#closing) this.#listener!.keepAlive(false);
    return this;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** @internal */
  async open(): Promise<this> {
    try {
      this.#listener = await listen(this.#settings.address, (peer) => this.#accept(peer));
      accessOf(this.#registry.server).assertOpen();
      return this;
    } catch (error) {
      await this.#shut();
      throw error;
    }
  }

  readonly #close = (): void => void this.close();

  async #shut(): Promise<void> {
    const closed = this.#listener?.close();
    this.#registry.leave(this.#close);
    await closed;
    this.#report('close');
  }

  #accept(peer: Peer): Receiver {
    const welcome = (): Client => new Client(peer, this.#registry, this.#settings, this.#report);
    if (peer.address.protocol === 'udp') return welcome();
    return this.#admission.receive(peer, welcome, () => peer.send(encode(['/fail', '/notify', 'too many users\n'])));
  }

  /** Later, so that a listener never runs in the middle of a client's bundle. */
  readonly #report: Report = (event, ...args) => {
    const client = args[0] as ClientInfo;
    if (event === 'login') this.#members.set(client.id, client);
    if (event === 'logout') this.#members.delete(client.id);
    if (this.listenerCount(event) === 0) return;
    queueMicrotask(() => guarded(() => (this as EventEmitter).emit(event, ...args)));
  };
}

/** Opens our own engine to other programs, such as sclang, with scsynth's own protocol. */
export function serve(server: Server, options: ServeOptions = {}): Promise<Service> {
  return attempt(() => {
    if (!(server instanceof Server)) {
      throw invalidArgument('the first argument of serve', 'a Server from boot()', server);
    }
    const settings = resolveServeOptions(options);
    accessOf(server).engine('serve()', 'For an engine that other programs can join, use spawn() with a port.');
    return harmlessOnQuit(new Service(server, settings).open());
  });
}
