import { accessSync, constants, existsSync, readdirSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, delimiter, join, resolve } from 'node:path';
import { ScsynthError } from '../../errors/index.js';

/** Where SuperCollider's own installers put it, which is on no PATH. */
function usualFolders(env: NodeJS.ProcessEnv): string[] {
  if (process.platform === 'darwin') {
    const applications = ['/Applications', '/Applications/SuperCollider', join(homedir(), 'Applications')];
    return applications.map((folder) => join(folder, 'SuperCollider.app/Contents/Resources'));
  }
  if (process.platform !== 'win32') return ['/usr/local/bin', '/usr/bin'];
  const newestFirst = (a: string, b: string): number => b.localeCompare(a, 'en', { numeric: true });
  return [env.ProgramFiles, env['ProgramFiles(x86)']].flatMap((root) => {
    const names = root && existsSync(root) ? readdirSync(root).filter((name) => name.startsWith('SuperCollider')) : [];
    return names.sort(newestFirst).map((name) => join(root!, name));
  });
}

function canRun(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** A bare name is looked for on the PATH, and then where SuperCollider is usually installed. */
export function findExecutable(name: string, env: NodeJS.ProcessEnv): string {
  if (basename(name) !== name) {
    const path = resolve(name);
    if (canRun(path)) return path;
    if (existsSync(path)) throw new ScsynthError('PERMISSION_DENIED', `${path} is no program that this user may run`);
    throw new ScsynthError('FILE_NOT_FOUND', `There is no ${path}, which executable names. Check the path.`);
  }
  const file = process.platform === 'win32' && !/\.exe$/i.test(name) ? `${name}.exe` : name;
  const usual = usualFolders(env);
  const folders = [...(env.PATH ?? env.Path ?? '').split(delimiter).filter(Boolean), ...usual];
  const found = folders.map((folder) => resolve(folder, file)).find(canRun);
  if (found) return found;
  throw new ScsynthError(
    'FILE_NOT_FOUND',
    `There is no ${file} on the PATH${usual.map((folder) => ` or in ${folder}`).join('')}. ` +
      'Install SuperCollider, or give its path as executable.',
  );
}
