import { accessOf, type ServerAccess } from '../../server/access.js';
import { ScsynthError } from '../../errors/index.js';
import type { Server } from '../../server/index.js';
import type { ServeSettings } from './options.js';
import type { Partition } from './partition.js';
import { isNameless } from './owned-nodes.js';
import { Ownership } from './ownership.js';

const USUAL_LOGINS = 8;

/** What the registry needs of a client. */
export interface Member {
  /** Whether it has been silent so long that a newcomer may have its login. */
  readonly isStale: boolean;
  send(packet: Uint8Array): void;
  logOut(): void;
  rebooted(): void;
}

const registries = new WeakMap<Server, ClientRegistry>();

/** What all the ports of one server have in common: the logins, the notices and the division of ids. */
export class ClientRegistry {
  readonly server: Server;
  readonly maxLogins: number;
  /** Absent when the clients have the whole engine. */
  partition: Partition | undefined;
  ownership: Ownership | undefined;
  /** Of all clients together, those that have left included. */
  readonly load = { waitingBytes: 0, scheduledBytes: 0 };
  readonly #isExclusive: boolean;
  readonly #members = new Map<number, Member>();
  /** An id that comes back goes to the end, since its last holder may have left nodes behind. */
  readonly #freeIds: number[];
  readonly #ports = new Set<() => void>();
  #access: ServerAccess;
  #stopListening!: () => void;

  /** `close` is called when the server stops. `leave` with the same function ends the port's part. */
  static join(server: Server, { maxLogins, exclusive }: ServeSettings, close: () => void): ClientRegistry {
    const registry =
      registries.get(server) ?? new ClientRegistry(server, maxLogins ?? USUAL_LOGINS, exclusive ?? false);
    if (
      (maxLogins ?? registry.maxLogins) !== registry.maxLogins ||
      (exclusive ?? registry.#isExclusive) !== registry.#isExclusive
    ) {
      throw new ScsynthError(
        'INVALID_ARGUMENT',
        `This server is already served with maxLogins ${registry.maxLogins} and exclusive ${registry.#isExclusive}. ` +
          'Its ports share their logins, so give the same or leave them out.',
      );
    }
    registries.set(server, registry);
    registry.#ports.add(close);
    return registry;
  }

  private constructor(server: Server, maxLogins: number, isExclusive: boolean) {
    this.server = server;
    this.maxLogins = maxLogins;
    this.#isExclusive = isExclusive;
    this.#access = accessOf(server);
    this.#attach();
    this.#freeIds = Array.from({ length: maxLogins }, (_, i) => (this.partition?.firstClientId ?? 0) + i);
    server.prependListener('state', this.#follow).prependListener('drop', this.#readTreeAgain);
  }

  /** Absent during a reboot. */
  get access(): ServerAccess | undefined {
    return this.#access.isOpen ? this.#access : undefined;
  }

  get shares(): number {
    return this.partition?.shares ?? this.maxLogins;
  }

  /** Gives the client's id: the one that it wants, if that is free. */
  logIn(member: Member, wanted: unknown): number | undefined {
    if (this.#freeIds.length === 0) [...this.#members.values()].find((other) => other.isStale)?.logOut();
    const [id] = this.#freeIds.splice(Math.max(0, this.#freeIds.indexOf(wanted as number)), 1);
    if (id !== undefined) this.#members.set(id, member);
    return id;
  }

  logOut(id: number): void {
    if (this.#members.delete(id)) this.#freeIds.push(id);
  }

  leave(close: () => void): void {
    if (!this.#ports.delete(close) || this.#ports.size > 0) return;
    registries.delete(this.server);
    this.server.off('state', this.#follow);
    this.#stopListening();
    this.server.off('drop', this.#readTreeAgain);
    this.ownership?.close();
  }

  #attach(): void {
    const access = this.#access;
    if (!this.#isExclusive) {
      this.ownership = Ownership.of(access);
      this.partition = this.ownership.open(this.maxLogins, this.partition?.firstClientId);
    }
    this.#stopListening = access.onNotice(this.#notice);
  }

  readonly #follow = (): void => {
    const { state } = this.server;
    const access = accessOf(this.server);
    if (state === 'stopped') return [...this.#ports].forEach((close) => close());
    if (state !== 'running' || access === this.#access) return;
    this.#access = access;
    this.#attach();
    for (const member of this.#members.values()) member.rebooted();
  };

  readonly #readTreeAgain = ({ notices }: { notices: number }): void => {
    if (notices > 0) this.ownership?.nodes.readTree();
  };

  readonly #notice = (bytes: Buffer, start: number, end: number): void => {
    const id = this.ownership?.nodes.hear(bytes, start);
    // scsynth tells nothing of a node that was made without an id.
    if (id !== undefined && isNameless(id)) return;
    for (const member of this.#members.values()) member.send(bytes.subarray(start, end));
  };
}
