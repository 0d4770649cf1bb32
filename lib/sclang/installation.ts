import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { decodeText } from '../files/decode-text.js';
import { findProgram } from '../files/supercollider.js';
import { CLASSES, OVERWRITES } from './classes/index.js';

export function usualExecutable(): string {
  return process.env.SCLANG_PATH || (findProgram('sclang') ?? 'sclang');
}

function userConfigFolder(): string {
  if (process.platform === 'win32') return join(homedir(), 'AppData', 'Local');
  const usual = process.platform === 'darwin' ? join('Library', 'Application Support') : '.config';
  return process.env.XDG_CONFIG_HOME || join(homedir(), usual);
}

/** Adds to the `includePaths` of a configuration. sclang writes that list as a block, or as `[]` when it is empty. */
export function withIncludePaths(config: string, paths: readonly string[]): string {
  const quoted = paths.map((path) => JSON.stringify(path));
  const found = /^includePaths:(?:\s|#.*)*?(?:(\[)|^([ \t]*)(?=- ))/m.exec(config);
  if (!found) return `${config.replace(/^(includePaths:.*|\.\.\.)$/gm, '')}\nincludePaths: [${quoted.join(', ')}]\n`;
  const [{ length }, bracket, indent] = found;
  const added = quoted.map((path) => (bracket ? `${path}, ` : `- ${path}\n${indent}`)).join('');
  return config.slice(0, found.index + length) + added + config.slice(found.index + length);
}

/** Writes our classes, and a configuration that adds them to the user's own, so that quarks still load. Gives its path. */
export async function writeConfig(folder: string, includePaths: readonly string[]): Promise<string> {
  const classes = join(folder, 'classes');
  // sclang warns of methods that are replaced from a folder of any other name.
  await mkdir(join(classes, 'SystemOverwrites'), { recursive: true });
  await writeFile(join(classes, 'NodeScsynth.sc'), CLASSES);
  await writeFile(join(classes, 'SystemOverwrites', 'NodeScsynth.sc'), OVERWRITES);
  const own = await readFile(join(userConfigFolder(), 'SuperCollider', 'sclang_conf.yaml')).catch(() => Buffer.of());
  const path = join(folder, 'sclang_conf.yaml');
  await writeFile(path, withIncludePaths(decodeText(own, 'latin1'), [classes, ...includePaths]));
  return path;
}
