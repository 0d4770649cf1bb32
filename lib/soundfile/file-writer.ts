import { ScsynthError } from '../errors/index.js';
import { openDestination, type Destination } from '../files/destination.js';
import { fileError } from '../files/file-error.js';
import { Encoder } from './encoder.js';
import { type Layout, mostFrames, nativeEncodingOf } from './formats.js';
import { type Length, type SoundSink, summarize } from './sink.js';
import type { WrittenSound } from './types.js';

function checkFits(path: string, layout: Layout, frames: number): void {
  if (frames <= mostFrames(layout)) return;
  throw new ScsynthError('LIMIT_EXCEEDED', `Cannot write ${path}: an AIFF file holds at most 2 GB. Use WAV or FLAC.`);
}

/** Encodes each piece off this thread, while its caller makes the next. */
export class FileWriter implements SoundSink {
  readonly #path: string;
  readonly #layout: Layout;
  readonly #destination: Destination;
  readonly #encoder: Encoder;
  readonly #isOpenEnded: boolean;
  #frames = 0;
  #isAbandoned = false;
  #writing: Promise<unknown> = Promise.resolve();

  private constructor(path: string, layout: Layout, destination: Destination, encoder: Encoder, isOpenEnded: boolean) {
    this.#path = path;
    this.#layout = layout;
    this.#destination = destination;
    this.#encoder = encoder;
    this.#isOpenEnded = isOpenEnded;
  }

  /**
   * With a length, the file appears only when it is whole. Without, it is a recording: it grows under its own name,
   * and can be played after each write.
   */
  static async open(path: string, layout: Layout, length?: Length): Promise<FileWriter> {
    if (length && !length.isLimit) checkFits(path, layout, length.frames);
    const isOpenEnded = length === undefined;
    const destination = await openDestination(path, !isOpenEnded);
    try {
      const encoder = await Encoder.open(path, nativeEncodingOf(layout, length?.frames), destination.file.fd);
      return new FileWriter(path, layout, destination, encoder, isOpenEnded);
    } catch (error) {
      await destination.discard();
      throw error;
    }
  }

  async write(channels: readonly Float32Array[]): Promise<void> {
    await this.#writing;
    // An aborted render does not wait for this call, which must then leave the file to be closed.
    if (this.#isAbandoned) throw new ScsynthError('ABORTED', `Writing ${this.#path} was given up`);
    checkFits(this.#path, this.#layout, this.#frames + channels[0].length);
    this.#frames += channels[0].length;
    // The next call tells of a failure.
    this.#writing = this.#encoder.write(channels, this.#isOpenEnded);
  }

  async finish(): Promise<WrittenSound> {
    try {
      await this.#writing;
      const levels = await this.#encoder.close();
      await this.#destination.keep();
      return summarize(this.#layout, this.#frames, levels);
    } catch (error) {
      await this.abandon();
      throw fileError('write', this.#path, error);
    }
  }

  async abandon(): Promise<void> {
    this.#isAbandoned = true;
    await this.#encoder.close().catch(() => {});
    await this.#destination.discard();
  }
}
