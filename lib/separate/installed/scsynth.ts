// Finds the installed scsynth, and puts the options of `boot` in its terms.
import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import type { EngineSettings } from '../../boot/options.js';
import { ScsynthError } from '../../errors/index.js';
import { findScsynth } from '../../net/spawn/executable.js';
import type { SpawnOptions } from '../../net/spawn/options.js';

/** `lack` says why there is no embedded engine. */
export function installedScsynth(lack: ScsynthError): string {
  try {
    return findScsynth();
  } catch (error) {
    throw new ScsynthError(lack.code, `${lack.message} ${(error as Error).message}`, { cause: lack.cause ?? error });
  }
}

/** scsynth loads only the folders that it is given, so its own must be among them. */
function pluginFolders(executable: string, pluginPaths: readonly string[]): string[] {
  if (pluginPaths.length === 0) return [];
  const file = pluginPaths.find((path) => !statSync(path).isDirectory());
  if (file)
    throw new ScsynthError('UNSUPPORTED', `scsynth loads whole folders of plugins. Give the folder of ${file}.`);
  const folder = dirname(realpathSync(executable));
  const places = ['plugins', '../lib/SuperCollider/plugins', '../lib64/SuperCollider/plugins'];
  const core = places.map((place) => join(folder, place)).find((path) => existsSync(path));
  const holdsCore = (path: string): boolean => (realpathSync(core!) + sep).startsWith(realpathSync(path) + sep);
  // It aborts if it loads them twice.
  if (core) return pluginPaths.some(holdsCore) ? [...pluginPaths] : [core, ...pluginPaths];
  const remedy = "Put the plugins in SuperCollider's Extensions folder, and leave pluginPaths out.";
  throw new ScsynthError('UNSUPPORTED', `The core plugins of ${executable} were not found. ${remedy}`);
}

/** What a live scsynth and `scsynth -N` have in common. */
export function scsynthOptions(executable: string, settings: EngineSettings): SpawnOptions {
  const { blockSize, inputs, outputs, audioBuses, controlBuses, buffers, maxNodes, maxSynthDefs } = settings;
  const { wireBuffers, randomGenerators, realtimeMemory, restrictedPath } = settings;
  return {
    ...{ blockSize, inputs, outputs, audioBuses, controlBuses, buffers, maxNodes, maxSynthDefs },
    ...{ executable, wireBuffers, randomGenerators, realtimeMemory },
    pluginPaths: pluginFolders(executable, settings.pluginPaths),
    args: restrictedPath ? ['-P', restrictedPath] : [],
  };
}
