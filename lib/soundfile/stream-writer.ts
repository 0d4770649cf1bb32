import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { deferred, handled } from '../async/promises.js';
import { ScsynthError } from '../errors/index.js';
import type { Layout } from './formats.js';
import { type Length, type SoundSink, summarize } from './sink.js';
import { openStreamEncoder, type StreamEncoder } from './stream-encoders.js';
import type { WrittenSound } from './types.js';

/** How Node tells that the other end has gone, which is no fault of the stream. */
const READER_LEFT = ['ERR_STREAM_PREMATURE_CLOSE', 'ERR_STREAM_DESTROYED', 'ABORT_ERR', 'EPIPE', 'ECONNRESET'];

/** Writes sound to a Node stream: as bytes or, in object mode, as arrays of channels. */
export class StreamWriter implements SoundSink {
  readonly #stream: Writable;
  readonly #layout: Layout;
  readonly #encoder: StreamEncoder;
  /** As in `pipeline`, the process's own streams stay open. */
  readonly #staysOpen: boolean;
  readonly #finished: Promise<void>;
  readonly #watching = new AbortController();
  readonly #failing = deferred<never>();
  readonly failed = handled(this.#failing.promise);
  #frames = 0;
  #hasWritten = false;
  #failure: Error | undefined;
  #wake = (): void => {};

  private constructor(stream: Writable, layout: Layout, encoder: StreamEncoder) {
    this.#stream = stream;
    this.#layout = layout;
    this.#encoder = encoder;
    this.#staysOpen = [1, 2].includes((stream as { fd?: number }).fd!);
    stream.on('drain', this.#onDrain);
    this.#finished = finished(stream, { readable: false, signal: this.#watching.signal });
    this.#finished.then(() => this.#onError(new Error('it was ended early')), this.#onError);
  }

  static async open(stream: Writable, layout: Layout, length: Length): Promise<StreamWriter> {
    return new StreamWriter(stream, layout, await openStreamEncoder(layout, length, stream.writableObjectMode));
  }

  async write(channels: readonly Float32Array[]): Promise<void> {
    this.#checkUsable();
    this.#frames += channels[0].length;
    this.#put(await this.#encoder.encode(channels));
    if (this.#stream.writableNeedDrain) await new Promise<void>((resolve) => (this.#wake = resolve));
    this.#checkUsable();
  }

  async finish(): Promise<WrittenSound> {
    const { pieces, levels } = await this.#encoder.close();
    this.#put(pieces);
    if (!this.#staysOpen) {
      this.#stream.end();
      await this.#finished.catch(() => this.#checkUsable());
    }
    this.#letGo();
    return summarize(this.#layout, this.#frames, levels);
  }

  /** A reader must not take half a file for a whole one. But a stream that has had nothing can still tell of the error. */
  async abandon(error: Error): Promise<void> {
    this.#fail(error);
    if (this.#hasWritten && !this.#staysOpen) this.#stream.on('error', () => {}).destroy(error);
    this.#letGo();
    await this.#encoder.close().catch(() => {});
  }

  #letGo(): void {
    this.#stream.off('drain', this.#onDrain);
    this.#watching.abort();
  }

  #checkUsable(): void {
    if (this.#failure) throw this.#failure;
  }

  #put(pieces: readonly ArrayLike<unknown>[]): void {
    this.#checkUsable();
    for (const piece of pieces.filter(({ length }) => length > 0)) {
      this.#hasWritten = true;
      this.#stream.write(piece);
    }
  }

  #fail(error: Error): void {
    this.#failing.reject((this.#failure ??= error));
    this.#wake();
  }

  readonly #onDrain = (): void => this.#wake();

  readonly #onError = (cause: NodeJS.ErrnoException): void => {
    const hasLeft = READER_LEFT.includes(cause.code ?? '');
    const reason = hasLeft ? 'its reader has gone' : cause.message;
    const code = hasLeft ? 'ABORTED' : 'COMMAND_FAILED';
    this.#fail(new ScsynthError(code, `Cannot write to the output stream: ${reason}`, { cause }));
  };
}
