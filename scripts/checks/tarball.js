import path from 'node:path';
import { capture, root } from '../setup/shell.js';
import { scratchFolder } from './piece.js';

/** Runs `npm pack`, which builds whichever prebuilds are out of date, and returns the tarball's path. */
export function packTarball() {
  const folder = scratchFolder();
  const name = capture('npm', ['pack', '--pack-destination', folder], { cwd: root }).trim().split('\n').at(-1);
  return path.join(folder, name);
}

export function npmInstall(project, args, env) {
  const options = { cwd: project, env: { ...process.env, ...env }, timeout: 600_000 };
  return capture('npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', ...args], options);
}
