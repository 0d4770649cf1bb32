import { constants, rmSync } from 'node:fs';
import { access, type FileHandle, open, readlink, rename, rm, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { atExit } from '../async/at-exit.js';
import { ScsynthError } from '../errors/index.js';
import { fileError } from './file-error.js';

const MAX_LINKS = 40;

/** A file that is being written. */
export interface Destination {
  readonly file: FileHandle;
  /** Closes it, safely on disk and under its name. */
  keep(): Promise<void>;
  /** Closes it, and removes it if it is a draft. Never fails. */
  discard(): Promise<void>;
}

/** The mode of the file that is there now, if any. A pipe or a device could block for ever, or be replaced. */
async function checkExisting(path: string): Promise<number | undefined> {
  const status = await stat(path).catch((error) => (error.code === 'ENOENT' ? undefined : Promise.reject(error)));
  if (status === undefined) return undefined;
  if (!status.isFile()) throw new ScsynthError('INVALID_FILE', `Cannot write ${path}: it is not a regular file`);
  await access(path, constants.W_OK);
  return status.mode & 0o777;
}

/** A link stays a link, and what it points to is replaced. */
async function followLinks(path: string, left = MAX_LINKS): Promise<string> {
  const target = left > 0 ? await readlink(path).catch(() => undefined) : undefined;
  return target === undefined ? path : followLinks(resolve(dirname(path), target), left - 1);
}

async function openDraft(path: string, mode: number | undefined): Promise<Destination> {
  const target = await followLinks(path);
  const draft = join(dirname(target), `.node-scsynth-${Math.random().toString(36).slice(2)}.part`);
  const file = await open(draft, 'wx');
  const forget = atExit(() => rmSync(draft, { force: true }));
  return {
    file,
    async keep() {
      if (mode !== undefined) {
        // Some file systems have no modes.
        await file.chmod(mode).catch(() => {});
        // Else a power cut could leave neither the old file nor the new.
        await file.datasync();
      }
      await file.close();
      await rename(draft, target);
      forget();
    },
    async discard() {
      await Promise.allSettled([file.close(), rm(draft, { force: true })]);
      forget();
    },
  };
}

async function openInPlace(path: string): Promise<Destination> {
  const file = await open(path, 'w');
  return { file, keep: () => file.datasync().finally(() => file.close()), discard: () => file.close().catch(() => {}) };
}

/** A draft is written beside the path and takes its name only when it is whole; otherwise the path is written at once. */
export async function openDestination(path: string, asDraft: boolean): Promise<Destination> {
  try {
    const mode = await checkExisting(path);
    return await (asDraft ? openDraft(path, mode) : openInPlace(path));
  } catch (error) {
    throw fileError('write', path, error);
  }
}

/** Writes a whole file, or leaves the old one as it is. */
export async function replaceFile(path: string, contents: Uint8Array | string): Promise<void> {
  const destination = await openDestination(path, true);
  try {
    await destination.file.writeFile(contents);
    await destination.keep();
  } catch (error) {
    await destination.discard();
    throw fileError('write', path, error);
  }
}
