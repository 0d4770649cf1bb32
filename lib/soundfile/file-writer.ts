import { ScsynthError } from '../errors/index.js';
import { openDestination, type Destination } from '../files/destination.js';
import { fileError } from '../files/file-error.js';
import { formatNumber, type Layout, mostFrames } from './formats.js';
import { callNative, type Handle, type WrittenLevels } from './native.js';
import type { WrittenSound } from './types.js';

/** Takes sound in order, one call at a time. */
export interface SoundSink {
  /** Resolves when there is room for more. The arrays may be used again from then on. */
  write(channels: readonly Float32Array[]): Promise<void>;
  finish(): Promise<WrittenSound>;
  /** Gives up. Never fails. */
  abandon(error: Error): Promise<void>;
}

export function summarize({ sampleRate, channels }: Layout, frames: number, levels: WrittenLevels): WrittenSound {
  const { peak, clippedSamples } = levels;
  return { sampleRate, channels, frames, duration: frames / sampleRate, peak, clippedSamples };
}

function checkFits(path: string, layout: Layout, frames: number): void {
  if (frames <= mostFrames(layout)) return;
  throw new ScsynthError('LIMIT_EXCEEDED', `Cannot write ${path}: an AIFF file holds at most 2 GB. Use WAV or FLAC.`);
}

/** Encodes each piece off this thread, while its caller makes the next. */
export class FileWriter implements SoundSink {
  readonly #path: string;
  readonly #layout: Layout;
  readonly #destination: Destination;
  readonly #handle: Handle;
  readonly #isOpenEnded: boolean;
  #frames = 0;
  #isAbandoned = false;
  #writing: Promise<unknown> = Promise.resolve();

  private constructor(path: string, layout: Layout, destination: Destination, handle: Handle, isOpenEnded: boolean) {
    this.#path = path;
    this.#layout = layout;
    this.#destination = destination;
    this.#handle = handle;
    this.#isOpenEnded = isOpenEnded;
  }

  /**
   * With a number of frames, the file appears only when it is whole. Without, it is a recording: it grows under its
   * own name, and can be played after each write.
   */
  static async open(path: string, layout: Layout, frames?: number): Promise<FileWriter> {
    checkFits(path, layout, frames ?? 0);
    const isOpenEnded = frames === undefined;
    const destination = await openDestination(path, !isOpenEnded);
    const { sampleRate, channels, format } = layout;
    const mayStaySmall = isOpenEnded && format === 'wav';
    try {
      const encoding = { format: formatNumber(layout, frames), sampleRate, channels, mayStaySmall };
      const handle = await callNative((native) => native.openWriter(path, destination.file.fd, encoding));
      return new FileWriter(path, layout, destination, handle, isOpenEnded);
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
    this.#writing = callNative((native) => native.write(this.#handle, channels, this.#isOpenEnded));
    // The next call tells of a failure.
    this.#writing.catch(() => {});
  }

  async finish(): Promise<WrittenSound> {
    try {
      await this.#writing;
      const levels = await this.#close();
      await this.#destination.keep();
      return summarize(this.#layout, this.#frames, levels);
    } catch (error) {
      await this.abandon();
      throw fileError('write', this.#path, error);
    }
  }

  async abandon(): Promise<void> {
    this.#isAbandoned = true;
    await this.#writing.catch(() => {});
    await this.#close().catch(() => {});
    await this.#destination.discard();
  }

  #close(): Promise<WrittenLevels> {
    return callNative((native) => native.closeWriter(this.#handle));
  }
}
