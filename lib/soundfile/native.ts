import { lackOfAddon, loadAddon } from '../boot/load-addon.js';
import { type ErrorCode, ScsynthError } from '../errors/index.js';
import type { NativeSoundFiles } from './codec.js';

export type { Handle, NativeEncoding, OpenedFile, WriterProgress, WrittenLevels } from './codec.js';

let plain: NativeSoundFiles | undefined;
let callsUnderWay = 0;

/** Node lists its own file work among the active resources, but not ours. */
export function isWorkingOnFiles(): boolean {
  return callsUnderWay > 0;
}

/** Makes one call of the addon or, where there is none, of what stands in for it. */
export async function callNative<Result>(call: (native: NativeSoundFiles) => Promise<Result>): Promise<Result> {
  const soundFiles = lackOfAddon() ? plain : (loadAddon().addon as { soundFiles: NativeSoundFiles }).soundFiles;
  callsUnderWay++;
  try {
    return await call(soundFiles ?? (plain = (await import('./plain/index.js')).plainSoundFiles));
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
