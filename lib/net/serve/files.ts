import { existsSync, lstatSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path';
import type { CheckedMessage } from '../../commands/index.js';
import { describe, ScsynthError } from '../../errors/index.js';

const WILDCARD = /[*?[]/;
const MAX_ENTRIES = 10_000;

function refuse(reason: string): never {
  throw new ScsynthError('PERMISSION_DENIED', `Access denied: ${reason}`);
}

/** With every link followed, for a file that may not exist yet. Undefined if there is no telling where it leads. */
function realPath(path: string): string | undefined {
  const missing: string[] = [];
  for (let known = path; known !== dirname(known); known = dirname(known)) {
    try {
      return join(realpathSync.native(known), ...missing);
    } catch {
      // Writing to a link that leads nowhere would make its target.
      if (basename(known) === '..' || isLink(known)) return undefined;
      missing.unshift(basename(known));
    }
  }
  return isAbsolute(path) ? path : undefined;
}

function isLink(path: string): boolean {
  try {
    return lstatSync(path).isSymbolicLink();
  } catch {
    return false;
  }
}

/** The real path, if it is in the folder. The refusal is the same whether or not the file exists. */
function confine(path: string, folder: string): string {
  const real = realPath(path);
  const way = real === undefined ? '..' : relative(folder, real);
  if (way.split(sep)[0] !== '..' && !isAbsolute(way)) return real!;
  return refuse(`${describe(path)} is outside the folder that the allowFiles option of serve() names.`);
}

/** The engine follows links when it searches a folder, so none that it could meet may lead out. */
function confineLinks(start: string, folder: string, isDeep: boolean): void {
  const folders = new Set([start]);
  let entries = 0;
  for (const current of folders) {
    if (!statSync(current, { throwIfNoEntry: false })?.isDirectory()) continue;
    for (const entry of readdirSync(current, { withFileTypes: true })) {
      if (++entries > MAX_ENTRIES) refuse(`${describe(start)} holds more than ${MAX_ENTRIES} files.`);
      const path = join(current, entry.name);
      const isRead = /\.scsyndef$/i.test(path) || (isDeep && statSync(path, { throwIfNoEntry: false })?.isDirectory());
      if (!isRead) continue;
      const real = entry.isSymbolicLink() ? confine(path, folder) : path;
      if (isDeep) folders.add(real);
    }
  }
}

function confineArgument(address: string, path: string, folder: string): string {
  const real = confine(path, folder);
  if (address === '/d_loadDir') confineLinks(real, folder, true);
  if (address === '/d_load' && WILDCARD.test(real) && !existsSync(real)) {
    if (/[*?[\\]/.test(dirname(real))) refuse('only the last part of a path may hold wildcards.');
    confineLinks(dirname(real), folder, false);
  }
  return real;
}

function mayNameFile(value: unknown): boolean {
  return Array.isArray(value) ? value.some(mayNameFile) : typeof value === 'string' && /[/\\]|\.[a-z]/i.test(value);
}

/** Throws unless a message keeps to the files allowed, and puts real paths in place of those that it gave. */
export function guardFiles({ address, args, kinds }: CheckedMessage, files: string | boolean): void {
  if (files === true) return;
  kinds.forEach((kind, i) => {
    // Only the plugin knows what its arguments mean.
    if (kind !== 'path' && !(kind === 'any' && mayNameFile(args[i]))) return;
    const path = args[i];
    if (files === false)
      refuse('this server lets clients use no files. Name a folder in the allowFiles option of serve().');
    if (typeof path !== 'string' || !isAbsolute(path)) refuse(`${describe(path)} is no absolute path on this machine.`);
    try {
      args[i] = confineArgument(address, path, files);
    } catch (error) {
      if (error instanceof ScsynthError) throw error;
      refuse(`${describe(path)} cannot be searched (${(error as NodeJS.ErrnoException).code}).`);
    }
  });
}
