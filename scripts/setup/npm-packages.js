import fs from 'node:fs';
import path from 'node:path';
import { readJson, root, run, say } from './shell.js';

/** Runs `npm ci`, unless node_modules already has what the lock file names. */
export function installNpmPackages() {
  const { packages } = readJson(path.join(root, 'package-lock.json'));
  const isInstalled = ([folder, { version, optional, devOptional }]) =>
    folder === '' || optional || devOptional || readJson(path.join(root, folder, 'package.json'))?.version === version;
  if (Object.entries(packages).every(isInstalled)) return;

  const modules = path.join(root, 'node_modules');
  if (fs.lstatSync(modules, { throwIfNoEntry: false })?.isSymbolicLink()) {
    // `npm ci` would empty a folder that belongs to another checkout.
    throw new Error(`${modules} is a link to a folder that does not match package-lock.json.`);
  }
  say('installing the npm packages');
  run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'], { cwd: root });
}
