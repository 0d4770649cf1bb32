import { loadAddon } from '../boot/load-addon.js';
import { type ErrorCode, ScsynthError } from '../errors/index.js';
import type { SoundFileInfo } from './types.js';

export type Handle = object;

export interface WrittenLevels {
  peak: number;
  clippedSamples: number;
}

/** The levels so far, and the new bytes of a writer that has no file. */
export interface WriterProgress extends WrittenLevels {
  bytes: Buffer;
}

export interface NativeEncoding {
  /** libsndfile's number. */
  format: number;
  sampleRate: number;
  channels: number;
  /** An RF64 file under 4 GB is written as a plain WAV file. */
  mayStaySmall?: boolean;
  /** libsndfile's level for a lossy format, from 0 for the best sound to 1. */
  compression?: number;
}

export interface OpenedFile {
  handle: Handle;
  frames: number;
  channels: number;
  sampleRate: number;
  sampler?: Pick<SoundFileInfo, 'rootNote' | 'loop'>;
  warning?: string;
}

/** Each works on Node's thread pool. A file takes one call at a time. */
interface NativeSoundFiles {
  openReader(path: string): Promise<OpenedFile>;
  read(handle: Handle, startFrame: number, frames: number): Promise<Float32Array[]>;
  closeReader(handle: Handle): Promise<void>;
  /** The name is for messages. With a descriptor of -1, it encodes into memory. */
  openWriter(name: string, descriptor: number, encoding: NativeEncoding): Promise<Handle>;
  /** The samples are copied before it returns. */
  write(handle: Handle, channels: readonly Float32Array[], updateHeader: boolean): Promise<WriterProgress>;
  closeWriter(handle: Handle): Promise<WriterProgress>;
}

let callsUnderWay = 0;

/** Node lists its own file work among the active resources, but not ours. */
export function isWorkingOnFiles(): boolean {
  return callsUnderWay > 0;
}

/** Makes one native call. */
export async function callNative<Result>(call: (native: NativeSoundFiles) => Promise<Result>): Promise<Result> {
  const { soundFiles } = loadAddon().addon as { soundFiles: NativeSoundFiles };
  callsUnderWay++;
  try {
    return await call(soundFiles);
  } catch (error) {
    const { code = 'INVALID_ARGUMENT', message } = error as { code?: ErrorCode; message: string };
    throw new ScsynthError(code, message);
  } finally {
    callsUnderWay--;
  }
}

/** Frames in one call: enough to make its cost nothing, and few enough to copy without holding up JavaScript. */
export function framesPerCall(channels: number): number {
  return Math.ceil(2 ** 18 / Math.max(2, channels));
}
