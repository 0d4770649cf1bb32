import { ScsynthError } from '../errors/index.js';
import { isListening } from '../score/await-build.js';
import type { ChunkHook } from '../server/access.js';
import type { Server } from '../server/index.js';
import type { Input } from './input.js';
import type { Output } from './output.js';
import type { RenderOptions } from './types.js';

const PROGRESS_FRAMES = 32768;

interface PassageOptions {
  /** Sound past this goes nowhere. */
  readonly frames: number;
  readonly period: number;
  readonly input: Input | undefined;
  readonly output: Pick<Output, 'write'>;
  readonly onProgress: RenderOptions['onProgress'];
}

/** Joins the input and the output to every run of the server, those that `build` makes itself included. */
export class Passage implements ChunkHook {
  readonly frames: number;
  readonly period: number;
  position = 0;
  readonly #server: Server;
  readonly #options: PassageOptions;
  #reported = 0;
  #isClosed = false;

  constructor(server: Server, options: PassageOptions) {
    this.#server = server;
    this.#options = options;
    this.frames = options.frames;
    this.period = options.period;
  }

  /** An answer to the sound comes within a period, as it would live. */
  get maxFrames(): number {
    return isListening(this.#server) ? this.period : Infinity;
  }

  async before(_frames: number, inputs: Float32Array[]): Promise<void> {
    const { position } = this;
    const { input } = this.#options;
    if (!input || position >= input.frames) return;
    const { blockSize } = this.#server.info;
    if (position % blockSize !== 0) {
      const message = `In a render with an input, advance() must move by whole blocks of ${blockSize} frames`;
      throw new ScsynthError('INVALID_ARGUMENT', message);
    }
    await input.readInto(inputs, position);
  }

  async after(frames: number, outputs: Float32Array[]): Promise<void> {
    const wanted = Math.min(frames, this.frames - this.position);
    this.position += frames;
    if (wanted <= 0 || this.#isClosed) return;
    await this.#options.output.write(wanted === frames ? outputs : outputs.map((all) => all.subarray(0, wanted)));
    const done = Math.min(this.position, this.frames);
    if (done === this.frames || done - this.#reported >= PROGRESS_FRAMES) this.#report(done, this.frames);
  }

  /** Lets nothing more through to the output. */
  close(): void {
    this.#isClosed = true;
  }

  /** For a piece that has turned out shorter than `frames`. */
  reportEnd(frames: number): void {
    this.#report(frames, frames);
  }

  #report(done: number, all: number): void {
    this.#reported = done;
    const { sampleRate } = this.#server.info;
    this.#options.onProgress?.({ time: done / sampleRate, duration: all / sampleRate, fraction: done / all || 1 });
  }
}
