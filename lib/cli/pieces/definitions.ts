import { readDefinitions as readFileOfDefinitions } from '../../server/access.js';
import { ScsynthError, suggest } from '../../errors/index.js';
import { SynthDef } from '../../synthdef/format/index.js';
import { UsageError } from '../arguments.js';
import { note } from '../terminal.js';
import { type Kind, kindOf } from './files.js';
import { importModule } from './module.js';

/** Exported one by one, or in an array or an object. */
export function definitionsIn(exports: object): SynthDef[] {
  const items = Object.values(exports).flatMap((value: unknown) =>
    typeof value !== 'object' || value === null || value instanceof SynthDef || ArrayBuffer.isView(value)
      ? [value]
      : Object.values(value),
  );
  return [...new Set(items.filter((item) => item instanceof SynthDef))];
}

async function read(path: string, kind: Kind): Promise<SynthDef[]> {
  if (kind === 'module') return definitionsIn(await importModule(path));
  if (kind === 'sclang') return (await import('../../sclang/index.js')).compileFile(path, { onLog: note });
  return readFileOfDefinitions(path);
}

/** The definitions of `.scsyndef` files, `.scd` files and modules. A file without any is an error. */
export async function readDefinitions(paths: readonly string[]): Promise<SynthDef[]> {
  const all = new Set<SynthDef>();
  for (const path of paths) {
    const kind = await kindOf(path);
    const defs = await read(path, kind);
    const fault = kind === 'module' ? 'exports no SynthDef' : 'has no SynthDef';
    if (defs.length === 0) throw new ScsynthError('INVALID_FILE', `${path} ${fault}`);
    for (const def of defs) all.add(def);
  }
  return [...all];
}

export function chooseDefinition(defs: readonly SynthDef[], name: string | undefined): SynthDef {
  const names = defs.map((def) => def.name);
  if (name === undefined && defs.length > 1)
    throw new UsageError(`Choose a definition with --name: ${names.join(', ')}`);
  const found = name === undefined ? defs[0] : defs.findLast((def) => def.name === name);
  if (found) return found;
  throw new ScsynthError('SYNTHDEF_NOT_FOUND', `There is no definition '${name}'. ${suggest(name ?? '', names)}`);
}
