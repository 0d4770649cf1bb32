import { open, stat } from 'node:fs/promises';
import { extname, parse, resolve } from 'node:path';
import { ScsynthError } from '../../errors/index.js';
import { fileError } from '../../files/file-error.js';
import { UsageError } from '../arguments.js';

export type Kind = 'module' | 'sclang' | 'definitions' | 'score' | 'sound';

const ENDINGS: readonly [RegExp, Kind][] = [
  [/^\.[cm]?[jt]s$/, 'module'],
  [/^\.scd?$/, 'sclang'],
  [/^\.scsyndef$/, 'definitions'],
  [/^\.(osc|json|txt|score)$/, 'score'],
];

async function startOf(path: string): Promise<string> {
  // Opening a pipe could block for ever.
  if (!(await stat(path)).isFile()) throw new ScsynthError('INVALID_FILE', `${path} is not a regular file`);
  const file = await open(path);
  const { buffer } = await file.read(Buffer.alloc(12)).finally(() => file.close());
  return buffer.toString('latin1');
}

/** By its first bytes where they tell, else by its ending. What is left is for the sound file reader to judge. */
export async function kindOf(path: string): Promise<Kind> {
  const start = await startOf(path).catch((cause) => Promise.reject(fileError('read', path, cause)));
  if (start.startsWith('SCgf')) return 'definitions';
  if (start.endsWith('#bundle\0')) return 'score';
  return ENDINGS.find(([ending]) => ending.test(extname(path).toLowerCase()))?.[1] ?? 'sound';
}

export function outputNameOf(source: string, ending: string): string {
  return parse(source).name + ending;
}

async function identityOf(path: string): Promise<string> {
  const info = await stat(path, { bigint: true }).catch(() => undefined);
  return info ? `${info.dev}:${info.ino}` : resolve(path);
}

export async function checkKeepsSources(output: string, sources: readonly (string | undefined)[]): Promise<void> {
  const written = await identityOf(output);
  for (const source of sources) {
    if (source !== undefined && (await identityOf(source)) === written) {
      throw new UsageError(`Writing ${output} would overwrite ${source}. Give another path`);
    }
  }
}
