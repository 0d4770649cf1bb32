import { existsSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { ScsynthError } from '../errors/index.js';
import {
  armVersion,
  bundled,
  describeHost,
  explainLoadFailure,
  missingPlugins,
  unsupportedSystem,
} from './load-failure.js';

export interface LoadedAddon {
  addon: unknown;
  corePluginFolder: string;
}

let loaded: LoadedAddon | undefined;
let lack: ScsynthError | undefined;

/** Loads the native addon, once. A failure names its cause and its remedy. */
export function loadAddon(): LoadedAddon {
  return (loaded ??= load());
}

/** Says why, if there is no addon for this system. One that is there and does not load is a fault, and no lack. */
export function lackOfAddon(): ScsynthError | undefined {
  try {
    if (!lack) loadAddon();
  } catch {
    // Whoever needs the addon gets the error again.
  }
  return lack;
}

function load(): LoadedAddon {
  if (process.platform !== 'linux') throw (lack = unsupportedSystem(process.platform));
  // A CommonJS bundle has no such URL.
  if (!import.meta.url) throw bundled();
  const require = createRequire(import.meta.url);
  let file: string | undefined;
  let addon: unknown;
  try {
    file = findAddon(require);
    addon = require(file);
  } catch (error) {
    if (file === undefined && !/\/dist\/chunks\/core\.js($|\?)/.test(import.meta.url)) throw bundled(error);
    const failure = explainLoadFailure(error, file, describeHost());
    if (file === undefined || failure.code === 'UNSUPPORTED') lack = failure;
    throw failure;
  }
  const corePluginFolder = join(dirname(file), 'engine', 'plugins');
  if (!existsSync(corePluginFolder)) throw missingPlugins(corePluginFolder);
  return { addon, corePluginFolder };
}

function findBuild(require: NodeJS.Require, packageFolder: string): string {
  try {
    return (require('node-gyp-build') as { resolve(packageFolder: string): string }).resolve(packageFolder);
  } catch (error) {
    // It asks what Node was built for: Raspberry Pi OS builds for ARMv6 whatever the Pi, and Electron does not say.
    const folder = join(packageFolder, 'prebuilds', 'linux-arm');
    const fits = process.arch === 'arm' && armVersion() >= 7 && existsSync(folder);
    const file = fits && readdirSync(folder).find((name) => name.endsWith('.node'));
    if (file) return join(folder, file);
    throw error;
  }
}

function findAddon(require: NodeJS.Require): string {
  if (process.env.NODE_SCSYNTH_ADDON) return resolve(process.env.NODE_SCSYNTH_ADDON);
  const file = findBuild(require, fileURLToPath(new URL('../..', import.meta.url)));
  // The system's loader cannot see into an Electron archive.
  return file.replace('.asar/', '.asar.unpacked/');
}
