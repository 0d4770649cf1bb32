import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { temporaryFolder } from '../support/engine.js';
import { startJack } from '../support/jack.js';
import { root } from '../support/manual.js';

/** The entry points that these tests use, of the package in a folder, as one object. */
export async function importPackage(folder = root) {
  const parts = ['.', 'synthdef', 'patterns', 'playback', 'panel', 'net'];
  const urls = parts.map((part) => pathToFileURL(join(folder, 'dist', part, 'index.js')));
  const [core, ...others] = await Promise.all(urls.map((url) => import(url)));
  return Object.assign({ folder }, ...others, core);
}

/** A second copy of the package, which truly has no addon. */
export function withoutAddon(t) {
  const folder = join(temporaryFolder(t), 'my pâckage');
  for (const part of ['package.json', 'dist', 'lib/panel/page'])
    cpSync(join(root, part), join(folder, part), { recursive: true });
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'));
  return importPackage(folder);
}

/** Gives every scsynth that this process starts a sound device. */
export async function useJack(t) {
  const jack = await startJack({ synchronous: true });
  t.teardown(() => jack.stop());
  Object.assign(process.env, jack.env);
  delete process.env.NODE_SCSYNTH_DRIVER;
}

/** JACK names a client's socket without its server, so a client of another test must not have the same name. */
export const clientName = `platforms-${process.pid}`;
