import type { CheckedMessage, CommandAddress, Replies } from '../../commands/index.js';
import { parseAs } from '../../commands/replies.js';
import { ScsynthError } from '../../errors/index.js';
import { decodeEngineMessage } from '../../osc/decode.js';
import type { OscMessage } from '../../osc/types.js';
import { failureError } from './events.js';
import type { Outcome } from './outcomes.js';
import type { Deadlines, RequestOptions } from './deadlines.js';
import { deferred, handled } from '../../async/promises.js';
import type { Failure } from './transport.js';

const FAILURES_TOLD = 4;

/** The `/n_info` notices that came since a `/n_query` was sent. They carry no tag, so they are found by node id. */
export class NodeInfos {
  readonly #latest = new Map<unknown, OscMessage>();
  #queries = 0;

  get isWanted(): boolean {
    return this.#queries > 0;
  }

  expect(): void {
    this.#queries++;
  }

  add(info: OscMessage): void {
    this.#latest.set(info[1], info).set(-1, info);
  }

  /** Ends one `expect`. */
  take(node: unknown): OscMessage | undefined {
    const info = this.#latest.get(node);
    if (--this.#queries === 0) this.#latest.clear();
    return info;
  }
}

/** The promise of one packet's typed reply, or of its having run. */
export class Request<Result> implements Outcome {
  readonly #result = deferred<Result>();
  readonly #address: CommandAddress | 'The bundle';
  readonly #expected: keyof Replies | undefined;
  /** The buffer, node or id that the answer names. A completion message shares the tag, and may answer too. */
  readonly #subject: number | undefined;
  readonly #pick: (reply: never) => Result;
  #infos: NodeInfos | undefined = undefined;
  #answer: OscMessage | undefined = undefined;
  #failures: Failure[] | undefined = undefined;
  #stopWatching: (() => void) | undefined = undefined;

  /** `message` is absent for a bundle. `pick` turns the typed reply into the result. */
  constructor(message: CheckedMessage | undefined, pick: (reply: never) => Result) {
    const isSilent = message === undefined || (message.spec.replyEach && message.args.length === 0);
    this.#address = message?.address ?? 'The bundle';
    this.#expected = isSilent ? undefined : (message.spec.reply as keyof Replies | undefined);
    const hasSubject = this.#expected !== '/done' || message?.kinds[0] === 'buffer';
    this.#subject = hasSubject ? (message?.args[0] as number | undefined) : undefined;
    this.#pick = pick;
  }

  /** Call once the packet is on its way. */
  wait(deadlines: Deadlines, infos: NodeInfos, options: RequestOptions | undefined): Promise<Result> {
    if (this.#expected === '/n_info') (this.#infos = infos).expect();
    if (options?.timeout !== undefined || options?.signal !== undefined) {
      this.#stopWatching = deadlines.watch(this.#address, options, (error) => this.#reject(error));
    }
    return this.#result.promise;
  }

  reply(bytes: Buffer, start: number, end: number): void {
    if (this.#expected === undefined || this.#answer !== undefined) return;
    const message = decodeEngineMessage(bytes, start, end);
    if (message[0] !== this.#expected) return;
    if (this.#expected === '/done' && !this.#isOwnDone(message)) return;
    this.#answer = message;
  }

  fail(failure: Failure): void {
    this.#failures ??= [];
    if (this.#failures.length < FAILURES_TOLD) this.#failures.push(failure);
  }

  done(): void {
    const answer = this.#infos?.take(this.#subject) ?? this.#answer ?? this.#impliedAnswer();
    if (this.#failures) {
      const message = this.#failures.map((failure) => failure.message).join('; ');
      return this.#reject(failureError({ ...this.#failures[0], message }));
    }
    if (this.#expected !== undefined && answer === undefined) {
      return this.#reject(new ScsynthError('COMMAND_FAILED', `${this.#address} got no ${this.#expected} in answer`));
    }
    this.#stopWatching?.();
    try {
      this.#result.resolve(this.#pick((answer && parseAs(this.#expected!, answer)) as never));
    } catch (error) {
      this.#result.reject(error);
    }
  }

  abandon(error: ScsynthError): void {
    if (this.#address === '/quit' && error.code === 'SERVER_QUIT') return this.done();
    this.#infos?.take(this.#subject);
    // The program itself quit or cancelled, so a promise that it had dropped must not bring it down.
    void handled(this.#result.promise);
    this.#reject(error);
  }

  #isOwnDone([, command, buffer]: OscMessage): boolean {
    return command === this.#address && (this.#subject === undefined || buffer === this.#subject);
  }

  /** These answers say no more than that nothing failed. */
  #impliedAnswer(): OscMessage | undefined {
    const subject = this.#subject === undefined ? [] : [this.#subject];
    if (this.#expected === '/done') return ['/done', this.#address, ...subject];
    return this.#expected === '/synced' ? ['/synced', ...subject] : undefined;
  }

  #reject(error: ScsynthError): void {
    this.#stopWatching?.();
    this.#result.reject(error);
  }
}
