import type { Flavor } from '../../dialect.js';
import { encode } from '../../../osc/encode.js';
import type { OscMessage } from '../../../osc/types.js';
import { parseFailure } from './failures.js';
import type { Heard, Exchange, Sink } from '../sending/exchange.js';

/** A mark is a `/c_get` of four buses, whose indexes spell its number. */
export const MARK_BUSES = 128;
const MARK_NUMBERS = MARK_BUSES ** 4;
const MARK_TEMPLATE = Buffer.from(encode(['/c_get', 0, 0, 0, 0]));
const SYNC_TEMPLATE = Buffer.from(encode(['/sync', 0]));
/** Room for both after an exchange's messages. */
export const MARKS_BYTES = MARK_TEMPLATE.length + SYNC_TEMPLATE.length + 8;
/** A server that never sends a mark back must not fill our memory. */
const MAX_UNCLAIMED = 4096;

interface Account {
  readonly exchange: Exchange;
  /** From when it is owed its next mark, on the transport's clock. */
  due: number;
  hasRun: boolean;
  readonly onRun: () => void;
}

/**
 * Finds the command that each reply answers, which the protocol does not say. A server answers in order within two
 * kinds: what a command says at once, and what it says when its work is over. So each exchange is followed by a
 * question of the first kind, its mark, and if need be by a `/sync`, which is of the second.
 */
export class ReplyMatcher {
  readonly #flavor: Flavor;
  readonly #host: ReplyMatcherHost;
  /** By the number of the mark, oldest first. */
  readonly #accounts = new Map<number, Account>();
  #beforeMark: Heard[] = [];
  #beforeSync: Heard[] = [];
  /** Far from where a user's own `/sync` ids would be. */
  #last = MARK_NUMBERS / 2 + Math.floor((Math.random() * MARK_NUMBERS) / 4);

  constructor(flavor: Flavor, host: ReplyMatcherHost) {
    this.#flavor = flavor;
    this.#host = host;
  }

  /** Those that are open, oldest first. */
  *exchanges(): Generator<Exchange> {
    for (const { exchange } of this.#accounts.values()) yield exchange;
  }

  /** When the exchange that has waited longest fell due. */
  get oldestDue(): number {
    let oldest = Infinity;
    for (const { due } of this.#accounts.values()) oldest = Math.min(oldest, due);
    return oldest;
  }

  /** Gives the marks to send after the exchange's messages. `onRun` is called once, when it has run or been given up. */
  open(exchange: Exchange, due: number, onRun: () => void): Uint8Array[] {
    do this.#last = this.#last + 1 === MARK_NUMBERS ? MARK_NUMBERS / 2 : this.#last + 1;
    while (this.#accounts.has(this.#last));
    this.#accounts.set(this.#last, { exchange, due, hasRun: false, onRun });
    this.#host.opened(exchange);
    const mark = Buffer.from(MARK_TEMPLATE);
    for (let i = 0; i < 4; i++) mark[mark.length - 1 - 4 * i] = (this.#last >> (7 * i)) & (MARK_BUSES - 1);
    return exchange.rounds > 0 ? [mark, syncOf(this.#last)] : [mark];
  }

  hear(heard: Heard): void {
    const { message } = heard;
    const number = message[0] === '/synced' ? (message[1] as number) : markIn(message);
    const account = this.#accounts.get(number);
    if (account) return message[0] === '/synced' ? this.#synced(number, account) : this.#marked(number, account);
    const waiting = this.#comesLast(message) ? this.#beforeSync : this.#beforeMark;
    if (waiting.push(heard) > MAX_UNCLAIMED) this.#deliver(waiting.splice(0), undefined);
  }

  /** Whether this could be the answer to a command that is under way. */
  awaits(message: OscMessage): boolean {
    return this.#find(message) !== undefined;
  }

  /** Ends the exchanges that `isOver` picks, whose marks will not come. */
  giveUp(isOver: (exchange: Exchange, due: number) => boolean): void {
    for (const [number, account] of this.#accounts) {
      if (!isOver(account.exchange, account.due)) continue;
      // An exchange that has run lacks only a /sync, and the one that has just come back stands in for that.
      account.exchange.isLost ||= !account.hasRun;
      this.#synced(number, account, true);
    }
  }

  /** Drops the exchanges that the server has been told not to run. */
  forget(isCleared: (exchange: Exchange) => boolean): void {
    for (const [number, account] of this.#accounts) {
      if (account.hasRun || !isCleared(account.exchange)) continue;
      this.#accounts.delete(number);
      account.onRun();
      this.#host.forgotten(account.exchange);
    }
  }

  #comesLast(message: OscMessage): boolean {
    if (message[0] !== '/fail') return message[0] === '/done';
    // scsynth's buffer commands fail before the mark that follows them. The others' fail in their own time.
    return this.#flavor !== 'scsynth' && /^\/(d_|b_(alloc|read|write|gen|free|zero|close))/.test(String(message[1]));
  }

  #marked(number: number, account: Account): void {
    this.#deliver(this.#beforeMark.splice(0), account.exchange);
    this.#ran(account);
    if (account.exchange.rounds === 0) this.#close(number, account);
  }

  #synced(number: number, account: Account, isGivenUp = false): void {
    const { exchange } = account;
    this.#deliver(this.#beforeSync.splice(0), exchange, isGivenUp);
    // What its completion message said.
    if (exchange.commands.length > 1 || !account.hasRun) this.#deliver(this.#beforeMark.splice(0), exchange, true);
    this.#ran(account);
    const packets = exchange.isLost ? undefined : --exchange.rounds > 0 ? [] : exchange.followUp?.();
    if (!packets) return this.#close(number, account);
    exchange.rounds = Math.max(1, exchange.rounds);
    account.due = this.#host.now();
    this.#host.send([...packets, syncOf(number)]);
  }

  #ran(account: Account): void {
    if (account.hasRun) return;
    account.hasRun = true;
    account.onRun();
    this.#host.ran(account.exchange);
    account.exchange.onRun?.();
  }

  #close(number: number, { exchange }: Account): void {
    this.#accounts.delete(number);
    this.#host.settle(exchange);
  }

  /** With `isPicky`, what the exchange does not claim goes on waiting for the mark that is to follow it. */
  #deliver(list: Heard[], likely: Exchange | undefined, isPicky = false): void {
    for (const heard of list) {
      const { message } = heard;
      const isOwn = likely !== undefined && (likely.claims(message) || isFailureOf(likely, message));
      if (!isOwn && isPicky) {
        (this.#comesLast(message) ? this.#beforeSync : this.#beforeMark).push(heard);
        continue;
      }
      // Its own mark was lost, or it comes from a completion message.
      const exchange = isOwn ? likely : this.#find(message);
      const command = exchange?.commands.find(({ address }) => address === message[1]);
      if (message[0] === '/fail') (exchange ?? this.#host.stray()).fail(parseFailure(message, command));
      else if (exchange) exchange.hear(heard);
      else this.#host.stray().reply(heard);
    }
  }

  #find(message: OscMessage): Exchange | undefined {
    for (const exchange of this.exchanges()) if (exchange.claims(message)) return exchange;
    return undefined;
  }
}

export interface ReplyMatcherHost {
  /** At once, ahead of whatever waits. */
  send(packets: Uint8Array[]): void;
  now(): number;
  /** Takes what no exchange claims. */
  stray(): Sink;
  opened(exchange: Exchange): void;
  /** Its mark has come, or never will. */
  ran(exchange: Exchange): void;
  forgotten(exchange: Exchange): void;
  /** Nothing more will come for this exchange. */
  settle(exchange: Exchange): void;
}

/** An exchange that lists no commands is a run of `/n_set` and `/n_free`. */
function isFailureOf(exchange: Exchange, message: OscMessage): boolean {
  return (
    exchange.commands.length === 0 &&
    exchange.packets.length > 0 &&
    message[0] === '/fail' &&
    /^\/n_/.test(`${message[1]}`)
  );
}

function syncOf(number: number): Buffer {
  const sync = Buffer.from(SYNC_TEMPLATE);
  sync.writeInt32BE(number, sync.length - 4);
  return sync;
}

function markIn(message: OscMessage): number {
  if (message[0] !== '/c_set' || message.length !== 9) return NaN;
  return [1, 3, 5, 7].reduce((number, at) => number * MARK_BUSES + (message[at] as number), 0);
}
