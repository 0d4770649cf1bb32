import { readFile, stat } from 'node:fs/promises';
import { ScsynthError } from '../errors/index.js';
import { fileError } from './file-error.js';

/** Reads and decodes a whole file of at most `maxBytes`. Every error names the path, those of `decode` too. */
export async function decodeFile<T>(path: string, maxBytes: number, decode: (bytes: Buffer) => T): Promise<T> {
  try {
    const status = await stat(path);
    // A pipe could block for ever, and a device never end.
    if (!status.isFile()) throw new ScsynthError('INVALID_FILE', 'It is not a regular file');
    if (status.size > maxBytes) throw new ScsynthError('LIMIT_EXCEEDED', `It is larger than ${maxBytes} bytes`);
    return decode(await readFile(path));
  } catch (cause) {
    if (!(cause instanceof ScsynthError)) throw fileError('read', path, cause);
    throw new ScsynthError(cause.code, `${path}: ${cause.message}`, { cause });
  }
}
