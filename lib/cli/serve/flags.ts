import type { BootOptions } from '../../boot/index.js';
import type { Arguments, Options } from '../arguments.js';
import { DRIVER_OPTION, withoutUndefined } from '../engine.js';
import { standardPluginFolders } from './folders.js';

/** They mean nothing here: Zeroconf, the choice of clock, and options of macOS. */
const IGNORED = Object.fromEntries([...'RCIOMs'].map((flag) => [flag, { values: 'VALUE' }]));

export const SCSYNTH_FLAGS: Options = {
  u: { values: 'PORT', help: 'Listens on UDP (57110, unless -t is given)' },
  t: { values: 'PORT', help: 'Listens on TCP' },
  B: { values: 'ADDRESS', help: 'The address to listen on (127.0.0.1)' },
  l: { values: 'COUNT', help: 'Clients that may log in (64)' },
  p: { values: 'PASSWORD', help: 'What a TCP client must send first' },
  P: { values: 'FOLDER', help: 'The only folder in which clients may use files' },
  H: { values: 'DEVICE [OUTPUT]', help: 'The device; with two, those for input and for output' },
  i: { values: 'COUNT', help: 'Input channels (0; 8 with -N)' },
  o: { values: 'COUNT', help: 'Output channels (2; 8 with -N)' },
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
  ...IGNORED,
  ...DRIVER_OPTION,
  'allow-files': { help: 'Lets clients use any file, though -B opens the port to other machines' },
  'allow-quit': { help: 'Lets clients send /quit, though -B opens the port to other machines' },
};

/** scsynth rounds these up, and takes 0 for its default. */
export function powerOfTwo(args: Arguments, flag: string): number | undefined {
  const value = args.number(flag, 0);
  return value ? 2 ** Math.ceil(Math.log2(value)) : undefined;
}

/** The options that apply both live and offline. */
export function engineOptionsOf(args: Arguments): BootOptions {
  const memory = args.number('m', 0);
  const verbosity = args.number('V');
  return withoutUndefined({
    inputs: args.number('i'),
    outputs: args.number('o'),
    sampleRate: args.number('S') || undefined,
    blockSize: powerOfTwo(args, 'z'),
    audioBuses: args.number('a'),
    controlBuses: args.number('c'),
    buffers: powerOfTwo(args, 'b'),
    maxNodes: powerOfTwo(args, 'n'),
    maxSynthDefs: powerOfTwo(args, 'd'),
    realtimeMemory: memory && Math.floor(memory) * 1024,
    wireBuffers: args.number('w'),
    randomGenerators: args.number('r'),
    lockMemory: args.has('L'),
    verbosity: verbosity && Math.max(-2, Math.min(1, verbosity)),
    pluginPaths: args.text('U')?.split(':').filter(Boolean) ?? standardPluginFolders(),
  });
}

export function deviceOptionsOf(args: Arguments): BootOptions {
  const [input, output = input] = args.values('H');
  const driver = args.text('driver') as BootOptions['driver'];
  // scsynth reads a JACK name as server:client, but in any other case a colon belongs to an ALSA name.
  const [device, clientName] = driver === 'jack' && output?.includes(':') ? output.split(':') : [output];
  return withoutUndefined({
    driver,
    device: device || undefined,
    inputDevice: input === output ? undefined : input || undefined,
    clientName: clientName || undefined,
    periodSize: powerOfTwo(args, 'Z'),
  });
}
