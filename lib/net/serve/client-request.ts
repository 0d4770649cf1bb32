import type { Outcome } from '../../server/access.js';
import { type CheckedMessage, COMMANDS, findCommand } from '../../commands/index.js';
import { ScsynthError } from '../../errors/index.js';
import { decodeEngineMessage } from '../../osc/decode.js';
import type { Failure } from '../../server/protocol/transport.js';

/** The commands whose `/fail` ends with the buffer's number in scsynth. */
const NAMES_ITS_BUFFER = /^\/b_(alloc|read|write)/;

/** After the id of a `/sync`, it asks our engine not to wait for earlier work. */
const AT_ONCE = 1;

/** What a request needs of its client. */
export interface Requester {
  readonly isGreeted: boolean;
  answer(address: string, reply: Uint8Array): void;
  refuse(address: string, error: ScsynthError, buffer?: number): void;
}

/** One message from a client, from the packet check until the engine has finished with it. */
export class ClientRequest implements Outcome {
  /** Each is called at the end, whether it ran or not. */
  readonly after: (() => void)[] = [];
  /** Whether its failures mean nothing to the client. */
  isMuted = false;
  /** Whether it may wait in the engine for a long time. */
  isTimed = false;
  readonly #requester: Requester;
  readonly #address: string;
  readonly #errorsAreOff: boolean;
  #lastFailed: string | undefined;
  #cues: Map<unknown, () => void> | undefined;

  constructor(requester: Requester, address: string, errorsAreOff: boolean) {
    this.#errorsAreOff = errorsAreOff;
    this.#requester = requester;
    this.#address = address;
  }

  /** In scsynth, `/error` silences neither an unknown command nor the work of an asynchronous one. */
  mutes(address: string, isOfArguments: boolean): boolean {
    const spec = findCommand(address)?.spec;
    return this.isMuted || (this.#errorsAreOff && spec !== undefined && (isOfArguments || !spec.async));
  }

  /** A message that does nothing in the engine, but has `call` called when the work before it is done. */
  cue(call: () => void): CheckedMessage {
    // Not from inside the engine's own call, which a client's /quit would end.
    return this.#mark(() => queueMicrotask(call), []);
  }

  /** A message that has the client sent a `/fail`, in its place among the replies. */
  refusalCue(address: string, error: ScsynthError, buffer?: number): CheckedMessage {
    const refuse = (): void => {
      // scsynth ends a command at its first failure.
      if (this.#lastFailed !== address && !this.mutes(address, buffer === undefined))
        this.#requester.refuse(address, error, buffer);
      this.#lastFailed = undefined;
    };
    return this.#mark(refuse, [AT_ONCE]);
  }

  reply(bytes: Buffer, start: number, end: number): void {
    const message = this.#cues && decodeEngineMessage(bytes, start, end);
    const call = message?.[0] === '/synced' ? this.#cues!.get(message[1]) : undefined;
    if (call) call();
    else this.#requester.answer(this.#address, bytes.subarray(start, end));
  }

  fail({ code, address, message, buffer }: Failure): void {
    this.#lastFailed = address;
    const isOfFormat = address === '/b_write' && code === 'INVALID_ARGUMENT';
    const subject = NAMES_ITS_BUFFER.test(address) && !isOfFormat ? buffer : undefined;
    if (!this.mutes(address, isOfFormat || code === 'UNKNOWN_COMMAND'))
      this.#requester.refuse(address, new ScsynthError(code, message), subject);
  }

  done(): void {
    for (const call of this.after.splice(0)) call();
  }

  abandon(): void {
    this.done();
  }

  #mark(call: () => void, rest: number[]): CheckedMessage {
    const args = [-1 - Math.floor(Math.random() * 2 ** 31), ...rest];
    (this.#cues ??= new Map()).set(args[0], call);
    return { address: '/sync', spec: COMMANDS['/sync'], args, kinds: args.map(() => 'int') };
  }
}
