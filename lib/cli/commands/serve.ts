import { lackOfAddon } from '../../boot/load-addon.js';
import { ScsynthError } from '../../errors/index.js';
import { boot } from '../../boot/index.js';
import { serve } from '../../net/serve/serve.js';
import type { Panel } from '../../panel/index.js';
import type { Command } from '../arguments.js';
import { describeOutput, stopped } from '../engine.js';
import { packageVersion } from '../package-version.js';
import { openPanelOf, PANEL_OPTIONS } from '../panel.js';
import { interrupted, interruption, outliveReader } from '../process.js';
import { bootOnDevice } from '../serve/devices.js';
import { engineOptionsOf, integerOf, SCSYNTH_FLAGS } from '../serve/flags.js';
import { storedDefinitions } from '../serve/folders.js';
import { announcingFailure, portsOf, sharedMemoryPortOf } from '../serve/ports.js';
import { print } from '../terminal.js';

/** Clients wait for these very words. */
const READY = 'SuperCollider 3 server ready.';

/** In scsynth's form, from which clients take the first two words. */
async function printVersion(): Promise<void> {
  const server = await boot({ driver: 'offline' });
  const { program, version } = await server.version().finally(() => server.quit());
  print(`${program} ${version} (Built from package 'node-scsynth' [${packageVersion()}])`);
}

export const command: Command = {
  notes: `A client that takes only the path of a program can leave out the word 'serve'.
-R, -C, -I, -O, -M and -s are accepted and ignored.`,
  options: { ...SCSYNTH_FLAGS, ...PANEL_OPTIONS },
  async run(args) {
    if (args.has('v')) return printVersion();
    if (args.has('N')) return (await import('../serve/non-realtime.js')).renderScore(args);
    const verbosity = integerOf(args, 'V') ?? 0;
    // scsynth says everything on stdout, and some clients take any word on stderr for its end.
    const warn = (text: string): void => void (verbosity > -2 && print(`WARNING: ${text}`));
    const complain = ({ message }: Error, command = ''): void => {
      if (verbosity > -2) print(`FAILURE IN SERVER ${command} ${message}`);
    };
    const lack = lackOfAddon();
    if (lack)
      throw new ScsynthError(
        'UNSUPPORTED',
        `serve needs our own engine, on Linux. Run SuperCollider's scsynth instead: it takes the same flags.`,
        { cause: lack },
      );
    outliveReader();
    const ports = portsOf(args, warn);
    const options = { ...engineOptionsOf(args, warn), signal: interruption() };
    const server = await bootOnDevice(args, { ...options, sharedMemoryPort: await sharedMemoryPortOf(ports) }, warn);
    let panel: Panel | undefined;
    try {
      server.on('fail', (error) => complain(error));
      const stored = integerOf(args, 'D') === 0 ? [] : await storedDefinitions(complain);
      await Promise.all(stored.map((def) => server.load(def).catch(complain)));
      // scsynth starts with only the root group, and Sonic Pi gives the id 1 to a synth.
      await server.request(['/g_freeAll', 0]);
      if (verbosity >= 0) print(`Audio: ${describeOutput(server)}`);
      for (const each of ports) {
        const service = await announcingFailure(each, serve(server, each));
        service.on('fail', (error, _, command) => complain(error, command));
        if (verbosity >= 0) print(`Listening on ${service.protocol} ${service.host}:${service.port}`);
      }
      panel = await openPanelOf(server, args, print);
      if (verbosity >= 0) print(READY);
      await Promise.race([stopped(server), interrupted()]);
    } finally {
      await panel?.close();
      await server.quit();
    }
  },
};
