import { type CheckedMessage, COMMANDS, type ServerStatus } from '../../../commands/index.js';
import { parseAs } from '../../../commands/replies.js';
import { encode } from '../../../osc/encode.js';
import type { RemoteClock } from '../clock.js';
import { Exchange } from '../sending/exchange.js';
import type { ReplyMatcher } from './reply-matcher.js';

const TICK_SECONDS = 0.25;
const TICKS_WHEN_IDLE = 4;
/** The server's clock is not ours, so a bundle gets this long past its time before it counts as lost. */
const LATENESS_SECONDS = 2;
/** scsynth says nothing at all while it reads or fills a buffer, so it may then be silent this many times longer. */
const BUSY_FACTOR = 6;
const MAX_UNANSWERED = 64;
const STATUS = encode(['/status']);
const STATUS_COMMAND: CheckedMessage = { address: '/status', spec: COMMANDS['/status'], args: [], kinds: [] };

export interface HeartbeatHost {
  send(packets: Uint8Array[]): void;
  beat(status: ServerStatus): void;
  isTimed(exchange: Exchange): boolean;
  silent(): void;
}

/** Asks the server for a sign of life. Once that is back, whatever was due before it and has not come never will. */
export class Heartbeat {
  readonly #replyMatcher: ReplyMatcher;
  readonly #clock: RemoteClock;
  readonly #timeout: number;
  readonly #host: HeartbeatHost;
  readonly #timer = setInterval(() => this.#tick(), TICK_SECONDS * 1000).unref();
  #ticks = 0;
  /** Counted in ticks, so that time in which this process stood still is not held against the server. */
  #silentTicks = 0;
  #unanswered = 0;

  constructor(replyMatcher: ReplyMatcher, clock: RemoteClock, timeout: number, host: HeartbeatHost) {
    this.#replyMatcher = replyMatcher;
    this.#clock = clock;
    this.#timeout = timeout;
    this.#host = host;
  }

  heard(): void {
    this.#silentTicks = 0;
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  #tick(): void {
    this.#clock.check();
    const isWaiting = this.#replyMatcher.oldestDue < this.#clock.now - TICK_SECONDS;
    const silence = isWaiting ? ++this.#silentTicks * TICK_SECONDS : 0;
    if (silence > this.#timeout && (silence > this.#timeout * BUSY_FACTOR || !this.#isBusy()))
      return this.#host.silent();
    if (++this.#ticks % TICKS_WHEN_IDLE === 0 || (isWaiting && this.#unanswered < MAX_UNANSWERED)) this.#ask();
  }

  #isBusy(): boolean {
    return [...this.#replyMatcher.exchanges()].some(({ commands }) =>
      commands.some(({ spec }) => spec.reply === '/done'),
    );
  }

  #ask(): void {
    const asked = this.#clock.now;
    let status: ServerStatus | undefined;
    const done = (): void => {
      this.#unanswered--;
      if (exchange.isLost || status === undefined) return;
      this.#replyMatcher.giveUp((other, due) => due < asked - (this.#host.isTimed(other) ? LATENESS_SECONDS : 0));
      this.#host.beat(status);
    };
    const exchange: Exchange = new Exchange([STATUS], STATUS_COMMAND, {
      reply: ({ message }) => void (status = parseAs('/status.reply', message)),
      fail() {},
      done,
    });
    exchange.rounds = 1;
    this.#unanswered++;
    this.#host.send([STATUS, ...this.#replyMatcher.open(exchange, asked, () => {})]);
  }
}
