import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { ScsynthError } from '../../errors/index.js';
import { canRun, findProgram, installAdvice, notFound } from '../../files/supercollider.js';

/** A bare name is looked for on the PATH, and then where SuperCollider is usually installed. */
export function findExecutable(name: string, env: NodeJS.ProcessEnv, namedBy = 'executable'): string {
  if (basename(name) !== name) {
    const path = resolve(name);
    if (canRun(path)) return path;
    if (existsSync(path)) throw new ScsynthError('PERMISSION_DENIED', `${path} is no program that this user may run`);
    throw new ScsynthError('FILE_NOT_FOUND', `There is no ${path}, which ${namedBy} names. Check the path.`);
  }
  const found = findProgram(name, env);
  if (found) return found;
  const message = `${notFound(name, env)} ${installAdvice('server')}, or give its path as ${namedBy}.`;
  throw new ScsynthError('FILE_NOT_FOUND', message);
}

/** The installed scsynth. */
export function findScsynth(env: NodeJS.ProcessEnv = process.env): string {
  return findExecutable(env.SCSYNTH_PATH || 'scsynth', env, 'SCSYNTH_PATH');
}
