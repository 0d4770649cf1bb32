// Where an installed SuperCollider keeps its programs.
import { accessSync, constants, readdirSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';

/** What a folder holds of SuperCollider, whose name may end in a version. The newest comes first. */
function installedIn(folder: string): string[] {
  try {
    const names = readdirSync(folder).filter((name) => /^SuperCollider/i.test(name));
    return names.sort((a, b) => b.localeCompare(a, 'en', { numeric: true })).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

function programRoots(env: NodeJS.ProcessEnv): string[] {
  if (process.platform === 'darwin') return ['/Applications', join(env.HOME || homedir(), 'Applications')];
  if (process.platform !== 'win32') return ['/usr/local/bin', '/usr/bin'];
  // Only `process.env` ignores the case of names, and a copy of it does not.
  const roots = ['ProgramW6432', 'ProgramFiles', 'ProgramFiles(x86)'].map(
    (name) => env[name] ?? env[name.toUpperCase()] ?? process.env[name] ?? '',
  );
  return [...new Set(roots.filter(Boolean))];
}

/** Where SuperCollider's own installers put it, which is on no PATH. */
function usualFolders(env: NodeJS.ProcessEnv): string[] {
  const roots = programRoots(env);
  if (process.platform === 'win32') return roots.flatMap(installedIn);
  if (process.platform !== 'darwin') return roots;
  return roots
    .flatMap(installedIn)
    .flatMap((path) => (path.endsWith('.app') ? [path] : installedIn(path)))
    .flatMap((bundle) => [join(bundle, 'Contents/Resources'), join(bundle, 'Contents/MacOS')]);
}

export function canRun(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Looks on the PATH, and then where SuperCollider is usually installed. */
export function findProgram(name: string, env: NodeJS.ProcessEnv = process.env): string | undefined {
  const file = process.platform === 'win32' && !/\.exe$/i.test(name) ? `${name}.exe` : name;
  // Windows allows quotes around an entry.
  const onPath = (env.PATH ?? env.Path ?? '').split(delimiter).map((folder) => folder.replace(/^"(.*)"$/, '$1'));
  return [...onPath.filter(Boolean), ...usualFolders(env)].map((folder) => resolve(folder, file)).find(canRun);
}

/** Says where `findProgram` has looked in vain. */
export function notFound(name: string, env: NodeJS.ProcessEnv = process.env): string {
  return `There is no ${name} on the PATH${programRoots(env)
    .map((root) => ` or under ${root}`)
    .join('')}.`;
}

/** How to get SuperCollider on this system, as the start of a sentence. */
export function installAdvice(part: 'server' | 'language'): string {
  const download = 'Install SuperCollider from https://supercollider.github.io/downloads';
  if (process.platform === 'darwin') return `${download} into Applications (or: brew install --cask supercollider)`;
  if (process.platform === 'win32') return `${download} with its Windows installer`;
  return `Install SuperCollider (on Debian: supercollider-${part})`;
}
