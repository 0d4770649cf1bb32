import type { BootOptions } from '../../boot/index.js';
import type { ScsynthError } from '../../errors/index.js';
import type { ServeOptions } from '../../net/serve/options.js';
import { serve } from '../../net/serve/serve.js';
import type { Server } from '../../server/index.js';
import { type Arguments, type Command, UsageError } from '../arguments.js';
import { bootLive, describeOutput, stopped } from '../engine.js';
import { interrupted, interruption, outliveReader } from '../process.js';
import { deviceOptionsOf, engineOptionsOf, powerOfTwo, SCSYNTH_FLAGS } from '../serve/flags.js';
import { storedDefinitions } from '../serve/folders.js';
import { print } from '../terminal.js';

/** Clients wait for these very words. */
const READY = 'SuperCollider 3 server ready.';
const SCSYNTH_LOGINS = 64;

function portsOf(args: Arguments): ServeOptions[] {
  const host = args.text('B') ?? '127.0.0.1';
  const isLocal = /^(127(\.\d+){3}|::1|localhost)$/.test(host);
  const [udp, tcp, password] = [args.number('u'), args.number('t'), args.text('p')];
  if (password !== undefined && tcp === undefined) throw new UsageError('A password needs a TCP port: give -t');
  const shared = {
    host,
    exclusive: true,
    maxLogins: powerOfTwo(args, 'l') ?? SCSYNTH_LOGINS,
    allowFiles: args.text('P') ?? (isLocal || args.has('allow-files')),
    allowQuit: isLocal || args.has('allow-quit'),
  };
  return [
    ...(udp !== undefined || tcp === undefined ? [{ ...shared, protocol: 'udp', port: udp } as const] : []),
    ...(tcp !== undefined ? [{ ...shared, protocol: 'tcp', port: tcp, password } as const] : []),
  ];
}

/** sclang always asks for inputs, and many a machine has none. Their buses are then simply silent. */
async function bootEvenIfDeaf(options: BootOptions, say: (line: string) => void): Promise<Server> {
  try {
    return await bootLive(options, say);
  } catch (error) {
    if (!options.inputs || (error as ScsynthError).code !== 'DEVICE_UNAVAILABLE') throw error;
    const server = await bootLive({ ...options, inputs: 0 }, say);
    say(`WARNING: running without inputs. ${(error as Error).message}`);
    return server;
  }
}

export const command: Command = {
  notes: `A client that takes only the path of a program can leave out the word 'serve'.
-R, -C, -I, -O, -M and -s are accepted and ignored.`,
  options: SCSYNTH_FLAGS,
  async run(args) {
    if (args.has('N')) return (await import('../serve/non-realtime.js')).renderScore(args);
    const ports = portsOf(args);
    const options = { ...engineOptionsOf(args), ...deviceOptionsOf(args), signal: interruption() };
    const verbosity = options.verbosity ?? 0;
    // scsynth says everything on stdout, and some clients take any word on stderr for its end.
    const complain = ({ message }: Error, command = ''): void => {
      if (verbosity > -2) print(`FAILURE IN SERVER ${command} ${message}`);
    };
    outliveReader();
    const server = await bootEvenIfDeaf(options, print);
    try {
      server.on('fail', (error) => complain(error));
      const stored = args.number('D') === 0 ? [] : await storedDefinitions(complain);
      await Promise.all(stored.map((def) => server.load(def).catch(complain)));
      if (verbosity >= 0) print(`Audio: ${describeOutput(server)}`);
      for (const each of ports) {
        const service = await serve(server, each);
        service.on('fail', (error, _, command) => complain(error, command));
        if (verbosity >= 0) print(`Listening on ${service.protocol} ${service.host}:${service.port}`);
      }
      if (verbosity >= 0) print(READY);
      await Promise.race([stopped(server), interrupted()]);
    } finally {
      await server.quit();
    }
  },
};
