import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { invalidArgument, ScsynthError } from '../errors/index.js';
import { checkPath } from '../files/check-path.js';
import { decodeFile } from '../files/decode-file.js';
import { fileError } from '../files/file-error.js';
import { decodeSynthDefs, SynthDef } from '../synthdef/format/index.js';
import { checkRequestOptions, type RequestOptions } from './protocol/deadlines.js';
import { attempt } from '../async/promises.js';
import type { Session } from './session/session.js';

const DEFINITION_FILE = /\.scsyndef$/i;
const MAX_FILE_BYTES = 64 * 1024 * 1024;

/** Definitions, the bytes of a .scsyndef file, or the path of such a file or of a folder of them. */
export type DefinitionSource = SynthDef | readonly SynthDef[] | Uint8Array | string | URL;

export function readDefinitions(path: string): Promise<SynthDef[]> {
  return decodeFile(path, MAX_FILE_BYTES, decodeSynthDefs);
}

/** Hidden files are passed over: macOS leaves a `._name.scsyndef` beside each file that it copies. */
async function findFiles(folder: string): Promise<string[]> {
  const files = [];
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    if (entry.name.startsWith('.')) continue;
    if (entry.isDirectory()) files.push(...(await findFiles(join(folder, entry.name))));
    else if (DEFINITION_FILE.test(entry.name)) files.push(join(folder, entry.name));
  }
  return files;
}

/** What could be read, and why each of the other files could not. */
interface Found {
  readonly defs: SynthDef[];
  readonly errors: ScsynthError[];
}

async function readPath(path: string): Promise<Found> {
  let files;
  try {
    files = (await stat(path)).isDirectory() ? (await findFiles(path)).sort() : [path];
  } catch (error) {
    throw fileError('read', path, error);
  }
  if (files.length === 0) throw new ScsynthError('FILE_NOT_FOUND', `The folder '${path}' holds no .scsyndef file`);
  const errors: ScsynthError[] = [];
  const defs = [];
  for (const file of files) defs.push(await readDefinitions(file).catch((error) => (errors.push(error), [])));
  return { defs: defs.flat(), errors };
}

/** One command for each, so that one that the engine refuses does not take the others with it. */
async function sendDefinitions(session: Session, { defs, errors }: Found): Promise<SynthDef[]> {
  const { definitions } = session;
  const send = (def: SynthDef): Promise<void> =>
    definitions.load(def, () => session.ask(['/d_recv', def.toBytes()], () => {}));
  const results = await Promise.allSettled(defs.map(send));
  const total = defs.length + errors.length;
  for (const result of results) if (result.status === 'rejected') errors.push(result.reason);
  if (errors.length === 0) return defs;
  if (errors.length === 1) throw errors[0];
  const message = `${errors.length} of ${total} definitions did not load. The first: ${errors[0].message}`;
  throw new ScsynthError(errors[0].code, message, { cause: new AggregateError(errors) });
}

function inMemory(source: unknown): SynthDef[] {
  if (source instanceof Uint8Array) return decodeSynthDefs(source);
  const defs: unknown[] = Array.isArray(source) ? [...source] : [source];
  if (defs.every((def) => def instanceof SynthDef)) return defs;
  throw invalidArgument('load', 'a SynthDef, an array of them, the bytes of a .scsyndef file or a path', source);
}

export function loadDefinitions(
  session: Session,
  source: DefinitionSource,
  options?: RequestOptions,
): Promise<SynthDef[]> {
  return attempt(() => {
    checkRequestOptions('load', options);
    session.commandQueue.assertOpen();
    const work =
      typeof source === 'string' || source instanceof URL
        ? readPath(checkPath('the path of load', source)).then((found) => sendDefinitions(session, found))
        : sendDefinitions(session, { defs: inMemory(source), errors: [] });
    return session.deadlines.limit('load', options, work);
  });
}
