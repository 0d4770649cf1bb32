import type { Outcome } from '../../server/access.js';
import { type CheckedMessage, COMMANDS } from '../../commands/index.js';
import { ScsynthError } from '../../errors/index.js';
import { decodeEngineMessage } from '../../osc/decode.js';
import type { Failure } from '../../server/protocol/transport.js';

/** The commands whose `/fail` ends with the buffer's number in scsynth. */
const NAMES_ITS_BUFFER = /^\/b_(alloc|read|write)/;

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
  /** Whether `/error` had failures switched off. */
  isMuted = false;
  /** Whether it may wait in the engine for a long time. */
  isTimed = false;
  readonly #requester: Requester;
  readonly #address: string;
  #hasReply = false;
  #cues: Map<unknown, () => void> | undefined;

  constructor(requester: Requester, address: string) {
    this.#requester = requester;
    this.#address = address;
  }

  /** A message that does nothing in the engine, but has `call` called when its turn has come. */
  cue(call: () => void): CheckedMessage {
    const id = -1 - Math.floor(Math.random() * 2 ** 31);
    (this.#cues ??= new Map()).set(id, call);
    return { address: '/sync', spec: COMMANDS['/sync'], args: [id], kinds: ['int'] };
  }

  reply(bytes: Buffer, start: number, end: number): void {
    this.#hasReply = true;
    const message = this.#cues && decodeEngineMessage(bytes, start, end);
    const call = message?.[0] === '/synced' ? this.#cues!.get(message[1]) : undefined;
    // Not from inside the engine's own call, which a client's /quit would end.
    if (call) queueMicrotask(call);
    else this.#requester.answer(this.#address, bytes.subarray(start, end));
  }

  fail({ code, address, message, buffer }: Failure): void {
    // scsynth passes over a control that a synth lacks, and its clients count on that.
    const isUnanswered = address.startsWith('/s_get') && !this.#hasReply;
    const isOfControl = code === 'UNKNOWN_CONTROL' || (code === 'OUT_OF_RANGE' && /^\/[ns]_/.test(address));
    if (isOfControl && !this.#requester.isGreeted && !isUnanswered) return;
    const subject = NAMES_ITS_BUFFER.test(address) ? buffer : undefined;
    if (!this.isMuted) this.#requester.refuse(address, new ScsynthError(code, message), subject);
  }

  done(): void {
    for (const call of this.after.splice(0)) call();
  }

  abandon(): void {
    this.done();
  }
}
