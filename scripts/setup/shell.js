// What every script needs. Set-up runs before `npm ci`, so nothing in this folder may import a package.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url)).replace(/[\\/]$/, '');
export const depsFolder = path.join(root, '.deps');

/** Progress goes to stderr, since the build tools read some scripts' stdout. */
export function say(text) {
  console.error(`node-scsynth: ${text}`);
}

function spawnChecked(command, args, options) {
  const result = spawnSync(command, args, { encoding: 'utf8', maxBuffer: 1 << 28, ...options });
  if (result.status === 0) return result.stdout;
  const outcome = result.error?.message ?? result.signal ?? `exit code ${result.status}`;
  const output = `${result.stdout ?? ''}${result.stderr ?? ''}`.slice(-6000);
  throw new Error(`\`${[command, ...args].join(' ')}\` failed (${outcome})\n${output}`.trimEnd());
}

/** Runs a command with its output shown, and throws if it fails. */
export function run(command, args, options) {
  spawnChecked(command, args, { stdio: ['ignore', 'inherit', 'inherit'], ...options });
}

/** Runs a command and returns what it printed. If it fails, the error holds its output. */
export function capture(command, args, options) {
  return spawnChecked(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
}

export function findProgram(name) {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  return folders.map((folder) => path.join(folder, name)).find((file) => fs.existsSync(file));
}

export function readJson(file) {
  return fs.existsSync(file) ? JSON.parse(fs.readFileSync(file, 'utf8')) : undefined;
}

export function remove(file) {
  fs.rmSync(file, { recursive: true, force: true });
}

export function emptyFolder(folder) {
  remove(folder);
  fs.mkdirSync(folder, { recursive: true });
  return folder;
}

/** The files under a folder whose names match, as sorted paths relative to it. */
export function listFiles(folder, pattern = /./) {
  const names = fs.readdirSync(folder, { recursive: true });
  return names.filter((name) => pattern.test(name) && fs.statSync(path.join(folder, name)).isFile()).sort();
}

/** Runs a script's work, and reports a failure by its message alone. */
export async function main(work) {
  try {
    await work();
  } catch (error) {
    say(error.message);
    process.exitCode = 1;
  }
}
