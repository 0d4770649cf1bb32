import type { Flavor } from '../../dialect.js';
import type { ServerStatus } from '../../../commands/index.js';
import { encode } from '../../../osc/encode.js';
import type { OscMessage } from '../../../osc/types.js';
import { LOGIN_CHECK_ID } from '../../dialect.js';
import type { Peer } from '../../sockets/peer.js';

const QUESTION = encode(['/notify', 1, LOGIN_CHECK_ID]);

/**
 * Over UDP a server that has restarted answers commands as before, but sends this client no notices. The way to find
 * out is to log in again. A stock server prints a line about that, so it is asked only when there is cause for doubt.
 */
export class LoginCheck {
  readonly #flavor: Flavor;
  readonly #peer: Peer;
  readonly #forgotten: () => void;
  #lastStatus: ServerStatus | undefined;
  #hasNotices = false;
  /** Until the answer comes, since it may get lost. */
  #isInDoubt = false;
  #isStopped = false;

  constructor(flavor: Flavor, peer: Peer, forgotten: () => void) {
    this.#flavor = flavor;
    this.#peer = peer;
    this.#forgotten = forgotten;
  }

  doubt(): void {
    if (!this.#isInDoubt) this.#ask();
    this.#isInDoubt = true;
  }

  /** Call at each heartbeat. */
  review(status: ServerStatus): void {
    const last = this.#lastStatus ?? status;
    // Each of these changes brings a notice to whoever is logged in.
    this.#isInDoubt ||= !this.#hasNotices && (status.groups !== last.groups || status.synthDefs < last.synthDefs);
    [this.#lastStatus, this.#hasNotices] = [status, false];
    if (this.#isInDoubt || this.#flavor === 'served') this.#ask();
  }

  /** Whether this is the answer, and so nobody else's business. */
  hear([address, command, text]: OscMessage): boolean {
    this.#hasNotices ||= address === '/n_go' || address === '/n_end' || address === '/d_removed';
    if (command !== '/notify' || (address !== '/done' && address !== '/fail')) return false;
    this.#isInDoubt = false;
    if (String(text).includes('already registered')) return true;
    if (address === '/done') this.#peer.send(encode(['/notify', 0]));
    this.#forgotten();
    return true;
  }

  /** Call before logging out, which a later question would undo. */
  stop(): void {
    this.#isStopped = true;
  }

  #ask(): void {
    if (!this.#isStopped) this.#peer.send(QUESTION);
  }
}
