import { addon } from '../../boot/addon.js';
import { boot, type BootOptions } from '../../boot/index.js';
import type { Server } from '../../server/index.js';
import { Out, SinOsc, synthDef } from '../../synthdef/index.js';
import { standardPluginFolders } from '../serve/folders.js';
import type { Finding } from './finding.js';

export async function withServer<Result>(
  options: BootOptions,
  use: (server: Server) => Promise<Result> | Result,
): Promise<Result> {
  const server = await boot(options);
  try {
    return await use(server);
  } finally {
    await server.quit();
  }
}

/** Renders a tone, since an engine that loads has not yet shown that it computes. */
export function checkEngine(): Promise<Finding> {
  return withServer<Finding>({ engine: 'embedded', driver: 'offline' }, async (server) => {
    const [tone] = await server.load(synthDef('doctor', () => Out.ar(0, SinOsc.ar(1000))));
    server.synth(tone);
    const peak = Math.max(...(await server.advance(0.01)).channels[0]);
    if (!(Math.abs(peak - 1) < 0.01)) throw new Error(`A full-scale test tone came out with a peak of ${peak}`);
    // Loads the core plugins that the tone did not need, and throws for a damaged one.
    addon().ugenNames();
    const { major, minor, patch } = await server.version();
    const host = `Node ${process.versions.node} on ${process.platform} ${process.arch}`;
    return {
      check: 'engine',
      status: 'ok',
      detail: `libscsynth ${major}.${minor}${patch} renders a test tone; ${host}`,
    };
  }).catch(({ message }: Error) => {
    const remedy = 'If that names no cure, install node-scsynth again. connect() and spawn() work without the engine';
    return { check: 'engine', status: 'error', detail: message, remedy };
  });
}

export function checkPlugins({ pluginPaths = [] }: BootOptions): Promise<Finding> {
  const core = addon().ugenNames().length;
  return withServer<Finding>({ driver: 'offline', pluginPaths }, async (server) => {
    const said: string[] = [];
    // Plugins may greet as they load. A line about a fault names the file.
    server.on('log', (line) => line.includes('.so') && said.push(line));
    await server.sync();
    await new Promise(setImmediate);
    const added = addon().ugenNames().length - core;
    const detail = [`${core} core UGens${pluginPaths.length > 0 ? ` and ${added} more` : ''}`, ...said].join('\n');
    if (pluginPaths.length > 0 && (added === 0 || said.length > 0)) {
      const remedy = 'Plugins must be built for scsynth 3.13 and this processor, and must find their libraries';
      return { check: 'plugins', status: 'warning', detail, remedy };
    }
    if (pluginPaths.length > 0) return { check: 'plugins', status: 'ok', detail };
    const folders = standardPluginFolders();
    const remedy =
      folders.length > 0
        ? `For those in ${folders.join(' and ')}, give --plugins, or pluginPaths to boot()`
        : 'For more, install sc3-plugins and give its folder as --plugins, or as pluginPaths to boot()';
    return { check: 'plugins', status: 'ok', detail, remedy };
  }).catch(({ message }: Error) => ({
    check: 'plugins',
    status: 'error',
    detail: message,
    remedy: 'Correct or leave out --plugins',
  }));
}
