import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { decodeSynthDefs, type SynthDef } from '../../synthdef/format/index.js';

/** Reading holds this thread up, so it gives up on more. */
const MAX_ENTRIES = 2000;
const MAX_BYTES = 4 * 1024 * 1024;
const DEFINITION_FILE = /\.scsyndef$/i;

function matching(pattern: string): string[] {
  if (existsSync(pattern)) return [pattern];
  const [folder, name] = [dirname(pattern), basename(pattern)];
  if (/[*?]/.test(folder) || /[[\\]/.test(pattern) || name.split('*').length > 4) throw new Error('Too hard to match');
  const source = name
    .replace(/[.+^${}()|\]]/g, '\\$&')
    .replaceAll('*', '.*')
    .replaceAll('?', '.');
  const matches = new RegExp(`^${source}$`, 's');
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names.filter((each) => matches.test(each) && DEFINITION_FILE.test(each)).map((each) => join(folder, each));
}

function inside(top: string): string[] {
  const paths = [top];
  for (const path of paths) {
    if (paths.length > MAX_ENTRIES) throw new Error('Too many files');
    if (statSync(path).isDirectory()) for (const name of readdirSync(path)) paths.push(join(path, name));
  }
  return paths.filter((path) => DEFINITION_FILE.test(path)).sort();
}

/**
 * What a `/d_load` or `/d_loadDir` will find, or undefined if that cannot be told from here. The engine does not say
 * what it has loaded, and the very next call may need to know.
 */
export function definitionsIn(address: string, path: string): SynthDef[] | undefined {
  try {
    let bytes = 0;
    return (address === '/d_load' ? matching(path) : inside(path)).flatMap((file) => {
      const stats = statSync(file);
      if ((bytes += stats.size) > MAX_BYTES) throw new Error('Too much to read');
      return stats.isFile() ? decodeSynthDefs(readFileSync(file)) : [];
    });
  } catch {
    return undefined;
  }
}
