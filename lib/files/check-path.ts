import { resolve, win32 } from 'node:path';
import { fileURLToPath } from 'node:url';
import { invalidArgument } from '../errors/index.js';
import { checkText } from '../osc/encode.js';

const MAX_PATH_BYTES = 4095;
const MAX_PART_BYTES = 255;

/** An absolute path, so that a later `chdir` changes nothing. A Windows path is left for a server that runs there. */
export function checkPath(what: string, value: unknown, directory = ''): string {
  let path = value;
  if (value instanceof URL || (typeof value === 'string' && /^file:\//i.test(value))) {
    try {
      path = fileURLToPath(value);
    } catch {
      throw invalidArgument(what, 'a path or a file: URL of this machine', String(value));
    }
  }
  if (typeof path !== 'string' || path === '') throw invalidArgument(what, 'a path or a file: URL', value);
  const absolute = win32.isAbsolute(checkText(what, path)) ? path : resolve(directory, path);
  const tooLong = (part: string): boolean => Buffer.byteLength(part) > MAX_PART_BYTES;
  if (Buffer.byteLength(absolute) > MAX_PATH_BYTES || absolute.split(/[/\\]/).some(tooLong)) {
    throw invalidArgument(what, `a path of at most ${MAX_PATH_BYTES} bytes, and ${MAX_PART_BYTES} in each part`, value);
  }
  return absolute;
}
