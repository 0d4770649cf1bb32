import { holdsPassword } from '../password.js';
import type { Peer, Receiver } from '../sockets/peer.js';

/** As many as scsynth allows. */
const PASSWORD_TRIES = 4;
const PASSWORD_PACKET_BYTES = 256;
const PASSWORD_WAIT_MS = 10_000;
const MAX_STRANGERS = 64;

/** Lets TCP clients in: with the password if there is one, and only so many at once. */
export class Admission {
  readonly #password: string | undefined;
  readonly #capacity: number;
  /** Those who owe the password, oldest first. They take no place from a client that knows it. */
  readonly #strangers = new Set<Peer>();
  #inside = 0;

  constructor(password: string | undefined, capacity: number) {
    this.#password = password;
    this.#capacity = capacity;
  }

  receive(peer: Peer, welcome: () => Receiver, turnAway: () => void): Receiver {
    let client: Receiver | undefined;
    let tries = 0;
    const timer = setTimeout(() => peer.close(), PASSWORD_WAIT_MS).unref();
    const stopWaiting = (): void => {
      clearTimeout(timer);
      this.#strangers.delete(peer);
    };
    const enter = (): void => {
      stopWaiting();
      if (this.#inside < this.#capacity) {
        this.#inside++;
        client = welcome();
      } else {
        turnAway();
        peer.close();
      }
    };
    if (this.#password === undefined) enter();
    else this.#wait(peer);
    return {
      get maxPacketBytes() {
        return client ? undefined : PASSWORD_PACKET_BYTES;
      },
      packet: (bytes) => {
        if (client) client.packet(bytes);
        else if (holdsPassword(bytes, this.#password!)) enter();
        else if (++tries === PASSWORD_TRIES) peer.close();
      },
      ended: () => (client ? client.ended!() : peer.close()),
      closed: () => {
        stopWaiting();
        if (client) this.#inside--;
        client?.closed();
      },
    };
  }

  #wait(peer: Peer): void {
    if (this.#strangers.add(peer).size <= MAX_STRANGERS) return;
    const [oldest] = this.#strangers;
    this.#strangers.delete(oldest);
    oldest.close();
  }
}
