import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { ScsynthError } from '../errors/index.js';
import { type SoundSink, summarize } from './file-writer.js';
import { frameBytes, type Layout } from './formats.js';
import { encodePcm, measure, waveHeader } from './pcm.js';
import type { WrittenSound } from './types.js';

const STREAM_FORMATS = ['wav', 'rf64', 'raw'];

/** Writes sound of a known length to a Node stream: as bytes or, in object mode, as arrays of channels. */
export class StreamWriter implements SoundSink {
  readonly #stream: Writable;
  readonly #layout: Layout;
  readonly #frames: number;
  readonly #levels = { peak: 0, clippedSamples: 0 };
  /** As in `pipeline`, the process's own streams stay open. */
  readonly #staysOpen: boolean;
  readonly #finished: Promise<void>;
  readonly #watching = new AbortController();
  #header: Buffer | undefined;
  #failure: ScsynthError | undefined;
  #wake = (): void => {};

  constructor(stream: Writable, layout: Layout, frames: number) {
    if (!STREAM_FORMATS.includes(layout.format)) {
      const message = `A stream takes the format 'wav', 'rf64' or 'raw'. Give a path as the output for '${layout.format}'.`;
      throw new ScsynthError('UNSUPPORTED', message);
    }
    this.#stream = stream;
    this.#layout = layout;
    this.#frames = frames;
    this.#staysOpen = [1, 2].includes((stream as { fd?: number }).fd!);
    if (layout.format !== 'raw' && !stream.writableObjectMode) this.#header = waveHeader(layout, frames);
    stream.on('drain', this.#onDrain);
    this.#finished = finished(stream, { readable: false, signal: this.#watching.signal });
    this.#finished.then(() => this.#fail(new Error('it was ended early')), this.#fail);
  }

  async write(channels: readonly Float32Array[]): Promise<void> {
    const asArrays = this.#stream.writableObjectMode;
    measure(channels, !asArrays && this.#layout.sampleFormat !== 'float', this.#levels);
    this.#writeHeader();
    this.#put(asArrays ? channels.map((samples) => samples.slice()) : encodePcm(channels, this.#layout));
    if (this.#stream.writableNeedDrain) await new Promise<void>((resolve) => (this.#wake = resolve));
    if (this.#failure) throw this.#failure;
  }

  async finish(): Promise<WrittenSound> {
    const stream = this.#stream;
    const isWave = this.#layout.format !== 'raw' && !stream.writableObjectMode;
    this.#writeHeader();
    if (isWave && (this.#frames * frameBytes(this.#layout)) % 2 === 1) this.#put(Buffer.alloc(1));
    if (this.#failure) throw this.#failure;
    if (!this.#staysOpen) {
      stream.end();
      await this.#finished.catch(() => Promise.reject(this.#failure));
    }
    this.#letGo();
    return summarize(this.#layout, this.#frames, this.#levels);
  }

  /** A reader must not take half a file for a whole one. */
  async abandon(error: Error): Promise<void> {
    if (!this.#staysOpen) this.#stream.on('error', () => {}).destroy(error);
    this.#letGo();
  }

  #letGo(): void {
    this.#stream.off('drain', this.#onDrain);
    this.#watching.abort();
  }

  #writeHeader(): void {
    if (this.#header) this.#put(this.#header);
    this.#header = undefined;
  }

  #put(piece: unknown): void {
    if (this.#failure) throw this.#failure;
    this.#stream.write(piece);
  }

  readonly #onDrain = (): void => this.#wake();

  readonly #fail = (cause: Error): void => {
    this.#failure ??= new ScsynthError('COMMAND_FAILED', `Cannot write to the output stream: ${cause.message}`, {
      cause,
    });
    this.#wake();
  };
}
