import type { ErrorCode } from '../errors/index.js';
import { decodeEngineMessage } from '../osc/decode.js';
import type { Failure } from '../server/protocol/transport.js';
import type { NativeEngine } from './addon.js';

// The kinds of native/engine/bridge/reply queue.h.
const REPLY = 0;
const NOTICE = 1;
const DONE = 2;
const CLEARED = 3;
const FAIL = 4;
const LOG = 5;

const HEADER_BYTES = 12;
const BATCH_BYTES = 64 * 1024;
/** A flood must leave time for the rest of the event loop. */
const BATCHES_IN_A_TURN = 16;
const MAX_LINE_LENGTH = 64 * 1024;

export interface RecordHandler {
  reply(tag: number, bytes: Buffer, start: number, end: number): void;
  notice(bytes: Buffer, start: number, end: number): void;
  done(tag: number): void;
  cleared(tag: number): void;
  fail(tag: number, failure: Failure): void;
  log(line: string): void;
  /** Returns false if the engine has ended, so that nothing more can be read. */
  event(name: string, values: unknown[]): boolean;
}

function toFailure([, code, address, message, unbornNode, buffer, muted]: readonly unknown[]): Failure {
  return {
    code: code as ErrorCode,
    address: address as string,
    message: message as string,
    unbornNode: (unbornNode as number) < 0 ? undefined : (unbornNode as number),
    buffer: (buffer as number) < 0 ? undefined : (buffer as number),
    muted: muted === 1,
  };
}

/** Takes records from an engine's reply queue and hands each to its handler. */
export class RecordReader {
  readonly #batch = Buffer.allocUnsafeSlow(BATCH_BYTES);
  readonly #handler: RecordHandler;
  #unfinishedLine = '';
  #open = true;

  constructor(handler: RecordHandler) {
    this.#handler = handler;
  }

  stop(): void {
    this.#open = false;
  }

  /** Returns whether records may be left. */
  read(engine: NativeEngine): boolean {
    for (let batches = 0; this.#open; batches++) {
      if (batches === BATCHES_IN_A_TURN) return true;
      let bytes = this.#batch;
      let size = engine.read(bytes);
      if (size === 0) break;
      if (size < 0) size = engine.read((bytes = Buffer.allocUnsafeSlow(-size)));
      for (let at = 0; at < size;) {
        const start = at + HEADER_BYTES;
        const end = start + bytes.readInt32BE(at);
        try {
          this.#dispatch(bytes[at + 7], bytes.readInt32BE(at + 8), bytes, start, end);
        } catch (error) {
          // A listener's exception is the user's to see, and must not cost the records after it.
          process.nextTick(() => {
            throw error;
          });
        }
        at = end;
      }
    }
    return false;
  }

  #dispatch(kind: number, tag: number, bytes: Buffer, start: number, end: number): void {
    if (kind === NOTICE) return this.#handler.notice(bytes, start, end);
    if (kind === DONE) return this.#handler.done(tag);
    if (kind === REPLY) return this.#handler.reply(tag, bytes, start, end);
    if (kind === CLEARED) return this.#handler.cleared(tag);
    const message = decodeEngineMessage(bytes, start, end);
    if (kind === FAIL) return this.#handler.fail(tag, toFailure(message));
    if (kind === LOG) return this.#log(message[1] as string);
    if (!this.#handler.event(message[0], message.slice(1))) this.stop();
  }

  #log(text: string): void {
    const lines = (this.#unfinishedLine + text).split('\n');
    this.#unfinishedLine = lines[lines.length - 1].length < MAX_LINE_LENGTH ? lines.pop()! : '';
    for (const line of lines) this.#handler.log(line);
  }
}
