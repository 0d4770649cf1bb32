import { loadAddon } from '../boot/load-addon.js';
import { type ErrorCode, ScsynthError } from '../errors/index.js';

export type Handle = object;

export interface WrittenLevels {
  peak: number;
  clippedSamples: number;
}

/** Each works on Node's thread pool. A file takes one call at a time. */
interface NativeSoundFiles {
  openReader(path: string): Promise<{ handle: Handle; frames: number; channels: number; sampleRate: number }>;
  read(handle: Handle, startFrame: number, frames: number): Promise<Float32Array[]>;
  closeReader(handle: Handle): Promise<void>;
  openWriter(descriptor: number, format: number, rate: number, channels: number, small: boolean): Promise<Handle>;
  /** The samples are copied before it returns. */
  write(handle: Handle, channels: readonly Float32Array[], updateHeader: boolean): Promise<void>;
  closeWriter(handle: Handle): Promise<WrittenLevels>;
}

let callsUnderWay = 0;

/** Node lists its own file work among the active resources, but not ours. */
export function isWorkingOnFiles(): boolean {
  return callsUnderWay > 0;
}

/** Makes one native call. `context` goes before the message of a failure. */
export async function callNative<Result>(
  call: (native: NativeSoundFiles) => Promise<Result>,
  context = '',
): Promise<Result> {
  const { soundFiles } = loadAddon().addon as { soundFiles: NativeSoundFiles };
  callsUnderWay++;
  try {
    return await call(soundFiles);
  } catch (error) {
    const { code = 'INVALID_ARGUMENT', message } = error as { code?: ErrorCode; message: string };
    throw new ScsynthError(code, context + message);
  } finally {
    callsUnderWay--;
  }
}

/** Frames in one call: enough to make its cost nothing, and few enough to copy without holding up JavaScript. */
export function framesPerCall(channels: number): number {
  return Math.ceil(2 ** 18 / Math.max(2, channels));
}
