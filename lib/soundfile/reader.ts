import type { ScsynthError } from '../errors/index.js';
import { checkSignal } from '../server/patience.js';
import { callNative, framesPerCall, type Handle } from './native.js';
import type { SoundInfo } from './types.js';

/** A header that gives more frames than this gives none: the file was still being written. */
const UNKNOWN_LENGTH = 2 ** 53;

/** An open sound file, of any format that libsndfile reads. It takes one call at a time. */
export class SoundReader {
  readonly info: SoundInfo;
  readonly #handle: Handle;

  private constructor(handle: Handle, sampleRate: number, channels: number, frames: number) {
    this.#handle = handle;
    this.info = { sampleRate, channels, frames, duration: frames / sampleRate };
  }

  static async open(path: string): Promise<SoundReader> {
    const { handle, sampleRate, channels, frames } = await callNative((native) => native.openReader(path));
    const known = frames < UNKNOWN_LENGTH ? frames : await countFrames(path);
    return new SoundReader(handle, sampleRate, channels, known);
  }

  /** Fills one array for each channel. Where the file ends, they are left as they are. Gives the frames read. */
  async readInto(channels: readonly Float32Array[], startFrame: number, signal?: AbortSignal): Promise<number> {
    const wanted = Math.min(channels[0].length, this.info.frames - startFrame);
    let done = 0;
    while (done < wanted) {
      checkSignal('Reading the sound file', signal);
      const count = Math.min(wanted - done, framesPerCall(this.info.channels));
      const part = await callNative((native) => native.read(this.#handle, startFrame + done, count));
      part.forEach((samples, channel) => channels[channel].set(samples, done));
      done += part[0].length;
      if (part[0].length < count) break;
    }
    return done;
  }

  close(): Promise<void> {
    return callNative((native) => native.closeReader(this.#handle));
  }
}

/** Decodes as far as the file goes. Its last part may be cut short, so small steps lose little. */
async function countFrames(path: string): Promise<number> {
  const STEP = 4096;
  const { handle } = await callNative((native) => native.openReader(path));
  let frames = 0;
  try {
    for (let got = STEP; got === STEP; frames += got) {
      got = (await callNative((native) => native.read(handle, frames, STEP)))[0].length;
    }
  } catch (error) {
    if (frames === 0 || (error as ScsynthError).code !== 'INVALID_FILE') throw error;
  } finally {
    await callNative((native) => native.closeReader(handle));
  }
  return frames;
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
