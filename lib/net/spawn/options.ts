import { delimiter } from 'node:path';
import { checkInteger, checkOptions, invalidArgument } from '../../errors/index.js';
import { checkPath } from '../../files/check-path.js';
import { checkText } from '../../osc/encode.js';
import { checkPassword } from '../password.js';
import { REMOTE_OPTIONS, type RemoteOptions, type RemoteSettings, resolveRemoteOptions } from '../remote/login/open.js';
import { type Address, checkAddress, type Protocol } from '../sockets/address.js';
import { findExecutable, findScsynth } from './executable.js';

/** Which server to start, and how. The sizes have the same names and defaults as for `boot`. */
export interface SpawnOptions extends RemoteOptions {
  /** `'supernova'` or a path. Unless given, what `SCSYNTH_PATH` names, or else `'scsynth'`. */
  readonly executable?: string | URL;
  /** A free one unless given. */
  readonly port?: number;
  /** `'udp'`. */
  readonly protocol?: Protocol;
  /** The sound device or, with JACK, `server:client`. */
  readonly device?: string;
  /** The device's own unless given. */
  readonly sampleRate?: number;
  /** The device's own unless given. */
  readonly periodSize?: number;
  readonly maxSynthDefs?: number;
  readonly wireBuffers?: number;
  readonly randomGenerators?: number;
  /** Bytes. */
  readonly realtimeMemory?: number;
  /** Folders to load plugins from, in place of the usual ones. */
  readonly pluginPaths?: readonly (string | URL)[];
  /** More arguments for the program, for what has no option here. */
  readonly args?: readonly string[];
  /** Its environment: `process.env`. */
  readonly env?: Readonly<Record<string, string | undefined>>;
}

export interface SpawnSettings extends RemoteSettings {
  readonly executable: string;
  readonly address: Address;
  readonly password: string | undefined;
  /** All but the port. */
  readonly args: string[];
  readonly env: NodeJS.ProcessEnv;
}

const KiB = 1024;
/** Flag and default. */
const NUMBERS = {
  blockSize: ['-z', 64],
  inputs: ['-i', 0],
  outputs: ['-o', 2],
  audioBuses: ['-a', 4096],
  controlBuses: ['-c', 16384],
  buffers: ['-b', 4096],
  maxNodes: ['-n', 65536],
  maxLogins: ['-l', 1],
  maxSynthDefs: ['-d', 16384],
  wireBuffers: ['-w', 1024],
  randomGenerators: ['-r', 64],
  sampleRate: ['-S', undefined],
  periodSize: ['-Z', undefined],
} as const;
const OTHERS = ['executable', 'port', 'protocol', 'device', 'realtimeMemory', 'pluginPaths', 'args', 'env'];
const NAMES = [...new Set([...REMOTE_OPTIONS, ...Object.keys(NUMBERS), ...OTHERS])];
/** The client must know what these say, and the server stays on loopback and unannounced. */
const OWN_FLAGS = new Set(['-u', '-t', '-B', '-R', '-N', '-p', '-m', ...Object.values(NUMBERS).map(([flag]) => flag)]);

function checkList<Item>(name: string, list: unknown, check: (item: unknown) => Item): Item[] {
  if (Array.isArray(list)) return Array.from(list, check);
  throw invalidArgument(name, 'an array', list);
}

function checkArgument(arg: unknown): string {
  if (!OWN_FLAGS.has(checkText('each of args', arg))) return arg as string;
  throw invalidArgument('args', 'only flags that spawn() does not set itself, from its options,', arg);
}

export function resolveSpawnOptions(options: SpawnOptions): SpawnSettings {
  checkOptions('spawn', options, NAMES);
  const { executable, device, realtimeMemory = 128 * KiB * KiB, env = process.env } = options;
  if (typeof env !== 'object' || env === null) throw invalidArgument('env', 'an object', env);
  const address = checkAddress(options, 0, 0);
  const password = checkPassword(options.password, address);
  const numbers = Object.entries(NUMBERS).flatMap(([name, [flag, usual]]) => {
    const value = options[name as keyof typeof NUMBERS] ?? usual;
    const least = name === 'inputs' || name === 'outputs' ? 0 : 1;
    return value === undefined ? [] : [{ name, flag, value: checkInteger(name, value, least, 2 ** 24) }];
  });
  const remote = resolveRemoteOptions({
    ...options,
    ...Object.fromEntries(numbers.map(({ name, value }) => [name, value])),
  });
  const plugins = checkList('pluginPaths', options.pluginPaths ?? [], (path) => checkPath('pluginPaths', path));
  const args = [
    ...['-B', address.host, '-R', '0', '-D', '0'],
    ...numbers.flatMap(({ flag, value }) => [flag, String(value)]),
    ...['-m', String(Math.ceil(checkInteger('realtimeMemory', realtimeMemory, 64 * KiB, 2047 * KiB * KiB) / KiB))],
    ...(device === undefined ? [] : ['-H', checkText('device', device)]),
    ...(password === undefined ? [] : ['-p', password]),
    ...(plugins.length === 0 ? [] : ['-U', plugins.join(delimiter)]),
    ...checkList('args', options.args ?? [], checkArgument),
  ];
  const check = executable instanceof URL ? checkPath : checkText;
  const program = executable === undefined ? findScsynth(env) : findExecutable(check('executable', executable), env);
  // Without these, scsynth on JACK connects to nothing and is silent.
  const ports = { SC_JACK_DEFAULT_INPUTS: 'system', SC_JACK_DEFAULT_OUTPUTS: 'system' };
  return { ...remote, executable: program, address, password, args, env: { ...ports, ...env } };
}
