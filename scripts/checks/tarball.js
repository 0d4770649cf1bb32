import fs from 'node:fs';
import path from 'node:path';
import { capture, readJson, root } from '../setup/shell.js';
import { scratchFolder } from './piece.js';

/** Runs `npm pack`, which builds whichever prebuilds are out of date, and returns the tarball's path. */
export function packTarball() {
  const folder = scratchFolder();
  const name = capture('npm', ['pack', '--pack-destination', folder], { cwd: root }).trim().split('\n').at(-1);
  return path.join(folder, name);
}

/** A tarball of the last build with no prebuild, which is all that macOS and Windows use of one. */
export function packWithoutAddon() {
  const folder = scratchFolder();
  const manifest = { ...readJson(path.join(root, 'package.json')), scripts: {} };
  for (const part of ['dist', 'lib/panel/page'])
    fs.cpSync(path.join(root, part), path.join(folder, part), { recursive: true });
  fs.writeFileSync(path.join(folder, 'package.json'), JSON.stringify(manifest));
  return path.join(folder, capture('npm', ['pack'], { cwd: folder }).trim().split('\n').at(-1));
}

export function npmInstall(project, args, env) {
  const options = { cwd: project, env: { ...process.env, ...env }, timeout: 600_000 };
  return capture('npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', ...args], options);
}
