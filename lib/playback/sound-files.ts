import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { fileError } from '../files/file-error.js';

const SOUND_FILE = /\.(wave?|w64|rf64|bwf|aiff?|aifc|caf|au|snd|flac|og[ag]|opus|mp[23])$/i;

/** So that track 2 comes before track 10. Node may be built without the `Intl` that would do this. */
function sortKey(name: string): string {
  return name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(20, '0'));
}

/**
 * The sound files of a folder and its subfolders, known by their endings, in the order of their names. Hidden files
 * are passed over, as macOS leaves one beside each file that it copies, and so are subfolders that cannot be read.
 */
export async function listSoundFiles(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((error) =>
    Promise.reject(fileError('read', folder, error)),
  );
  const sorted = entries
    .filter(({ name }) => !name.startsWith('.'))
    .map((entry) => ({ entry, key: `${sortKey(entry.name)}\0${entry.name}` }))
    .sort((a, b) => (a.key < b.key ? -1 : 1));
  const found: string[][] = [];
  for (const { entry } of sorted) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) found.push(await listSoundFiles(path).catch(() => []));
    else if (SOUND_FILE.test(entry.name)) found.push([path]);
  }
  return found.flat();
}
