import { existsSync } from 'node:fs';
import type { BootOptions } from '../../boot/index.js';
import { INTEGERS } from '../../boot/options.js';
import { type Arguments, type Options, toNumber } from '../arguments.js';
import { DRIVER_OPTION, withoutUndefined } from '../engine.js';
import { warn as warnOnStderr } from '../terminal.js';
import { standardPluginFolders } from './folders.js';

/** Of inputs, and of outputs. Clients leave `-i` and `-o` out when they want this many. */
const SCSYNTH_CHANNELS = 8;
const KiB = 1024;
/** They mean nothing here: Zeroconf, the choice of clock, and options of macOS. */
const IGNORED = Object.fromEntries([...'RCIOMs'].map((flag) => [flag, { values: 'VALUE' }]));

export const SCSYNTH_FLAGS: Options = {
  u: { values: 'PORT', help: 'Listens on UDP (57110, unless -t is given)' },
  t: { values: 'PORT', help: 'Listens on TCP' },
  B: { values: 'ADDRESS', help: 'The address to listen on (127.0.0.1)' },
  l: { values: 'COUNT', help: 'Clients that may log in (64)' },
  p: { values: 'PASSWORD', help: 'What a TCP client must send first' },
  P: { values: 'FOLDER', help: 'The only folder in which clients may use files' },
  H: { values: 'DEVICE [OUTPUT]', help: "An ALSA device or JACK's server:client; with two, ALSA's input and output" },
  i: { values: 'COUNT', help: 'Input channels (8)' },
  o: { values: 'COUNT', help: 'Output channels (8)' },
  S: { values: 'HZ', help: 'The sample rate (48000)' },
  Z: { values: 'FRAMES', help: "The device's period (256)" },
  z: { values: 'FRAMES', help: 'The block size (64)' },
  a: { values: 'COUNT', help: 'Audio buses (4096)' },
  c: { values: 'COUNT', help: 'Control buses (16384)' },
  b: { values: 'COUNT', help: 'Buffers (4096)' },
  n: { values: 'COUNT', help: 'Nodes (65536)' },
  d: { values: 'COUNT', help: 'Definitions (16384)' },
  m: { values: 'KIB', help: 'Real-time memory (131072)' },
  w: { values: 'COUNT', help: 'Wire buffers (1024)' },
  r: { values: 'COUNT', help: 'Random generators (64)' },
  L: { help: 'Locks the real-time memory in RAM' },
  D: { values: '0|1', help: "Loads the definitions in SuperCollider's synthdefs folder (1)" },
  U: { values: 'PATH:PATH', help: "Plugins besides the core ones (SuperCollider's usual folders)" },
  V: { values: 'LEVEL', help: 'Verbosity: -1 and -2 print less (0)' },
  N: { values: 'SCORE INPUT OUTPUT HZ HEADER SAMPLES', help: 'Renders a score and exits; INPUT is _ for none' },
  v: { help: "Prints the engine's version, as scsynth does" },
  ...IGNORED,
  ...DRIVER_OPTION,
  'allow-files': { help: 'Lets clients use any file, though -B opens the port to other machines' },
  'allow-quit': { help: 'Lets clients send /quit, though -B opens the port to other machines' },
};

export type Warn = (text: string) => void;

/** As scsynth reads one: a fraction or a unit after the digits is passed over. */
export function integerOf(args: Arguments, flag: string): number | undefined {
  const text = args.text(flag);
  if (text === undefined) return undefined;
  const [number = text] = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?/i.exec(text) ?? [];
  return Math.trunc(toNumber(`-${flag}`, number));
}

/** scsynth rounds these up. Zero stands for the default. */
export function powerOfTwoOf(args: Arguments, flag: string): number | undefined {
  const value = integerOf(args, flag) ?? 0;
  return value > 0 ? 2 ** Math.ceil(Math.log2(value)) : undefined;
}

/** scsynth starts with any size, so one past our limit is no reason not to. */
export function atMost(flag: string, value: number, most: number, warn: Warn): number {
  if (value > most) warn(`-${flag} is held to ${most}, which is the most that this server takes.`);
  return Math.min(value, most);
}

function pluginFoldersOf(args: Arguments, warn: Warn): string[] {
  const folders = args.text('U')?.split(':').filter(Boolean) ?? standardPluginFolders();
  for (const folder of folders) if (!existsSync(folder)) warn(`There is no folder ${folder}, which -U names.`);
  return folders.filter(existsSync);
}

/** The options that apply both live and offline. */
export function engineOptionsOf(args: Arguments, warn: Warn = warnOnStderr): BootOptions {
  const size = (name: keyof typeof INTEGERS, flag: string, read = integerOf, unit = 1): number | undefined => {
    const [value, [, least, most]] = [read(args, flag), INTEGERS[name]];
    return value === undefined ? undefined : Math.max(least, atMost(flag, value, most / unit, warn) * unit);
  };
  const verbosity = integerOf(args, 'V');
  return withoutUndefined({
    inputs: integerOf(args, 'i') ?? SCSYNTH_CHANNELS,
    outputs: integerOf(args, 'o') ?? SCSYNTH_CHANNELS,
    sampleRate: integerOf(args, 'S') ? size('sampleRate', 'S') : undefined,
    blockSize: size('blockSize', 'z', powerOfTwoOf),
    audioBuses: size('audioBuses', 'a'),
    controlBuses: size('controlBuses', 'c'),
    buffers: size('buffers', 'b', powerOfTwoOf),
    maxNodes: size('maxNodes', 'n', powerOfTwoOf),
    maxSynthDefs: size('maxSynthDefs', 'd', powerOfTwoOf),
    realtimeMemory: size('realtimeMemory', 'm', integerOf, KiB),
    wireBuffers: size('wireBuffers', 'w'),
    randomGenerators: size('randomGenerators', 'r'),
    lockMemory: args.has('L'),
    verbosity: verbosity && Math.max(-2, Math.min(1, verbosity)),
    pluginPaths: pluginFoldersOf(args, warn),
  });
}
