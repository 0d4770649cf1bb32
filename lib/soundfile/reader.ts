import { SerialQueue } from '../async/serial-queue.js';
import { checkSignal } from '../errors/index.js';
import { warnAboutFile } from '../files/file-warning.js';
import { callNative, framesPerCall, type Handle, type OpenedFile } from './native.js';
import type { SoundFileInfo } from './types.js';

/** An open sound file, of any format that libsndfile reads. */
export class SoundReader {
  readonly info: SoundFileInfo;
  readonly #handle: Handle;
  readonly #calls = new SerialQueue();

  private constructor({ handle, sampleRate, channels, frames, sampler }: OpenedFile) {
    this.#handle = handle;
    this.info = { sampleRate, channels, frames, duration: frames / sampleRate, ...sampler };
  }

  static async open(path: string): Promise<SoundReader> {
    const opened = await callNative((native) => native.openReader(path));
    if (opened.warning !== undefined) warnAboutFile(opened.warning);
    return new SoundReader(opened);
  }

  /** Fills one array for each channel. Where the file ends, they are left as they are. Gives the frames read. */
  async readInto(channels: readonly Float32Array[], startFrame: number, signal?: AbortSignal): Promise<number> {
    const wanted = Math.min(channels[0].length, this.info.frames - startFrame);
    let done = 0;
    while (done < wanted) {
      checkSignal('Reading the sound file', signal);
      const count = Math.min(wanted - done, framesPerCall(this.info.channels));
      const part = await this.#inTurn((native) => native.read(this.#handle, startFrame + done, count));
      part.forEach((samples, channel) => channels[channel].set(samples, done));
      done += part[0].length;
      if (part[0].length < count) break;
    }
    return done;
  }

  close(): Promise<void> {
    return this.#inTurn((native) => native.closeReader(this.#handle));
  }

  /** An aborted render closes its input without waiting for a read. */
  readonly #inTurn: typeof callNative = (call) => this.#calls.add(() => callNative(call));
}

/** Opens a file for the time of one function. */
export async function withReader<Result>(path: string, use: (reader: SoundReader) => Promise<Result>): Promise<Result> {
  const reader = await SoundReader.open(path);
  try {
    return await use(reader);
  } finally {
    await reader.close();
  }
}
