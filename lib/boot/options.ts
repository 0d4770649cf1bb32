import { existsSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import {
  checkBoolean,
  checkChoice,
  checkInteger,
  checkNumber,
  checkOptions,
  checkSignal,
  invalidArgument,
  ScsynthError,
} from '../errors/index.js';
import { checkPath } from '../files/check-path.js';

const DRIVERS = ['auto', 'alsa', 'jack', 'null', 'offline'] as const;
const ENGINES = ['auto', 'embedded', 'separate'] as const;

/** How to start an engine. Every option has a default. */
export interface BootOptions {
  /**
   * Where the engine runs. `'embedded'` is in this process. `'separate'` is in a child process, whose crash costs only a
   * `reboot()`: our own engine on Linux, and the installed scsynth elsewhere. `'auto'` is embedded wherever it can be.
   */
  readonly engine?: (typeof ENGINES)[number];
  /** `'auto'` takes a running JACK server, else ALSA's default device. `NODE_SCSYNTH_DRIVER` may name another default. */
  readonly driver?: (typeof DRIVERS)[number];
  /** An ALSA PCM such as `'hw:1'`, or the name of a JACK server. */
  readonly device?: string;
  /** The ALSA PCM to capture from, if it is not `device`. */
  readonly inputDevice?: string;
  /** The name of the JACK client: `'node-scsynth'`. */
  readonly clientName?: string;
  /** Whether to connect to JACK's physical ports: true. */
  readonly autoConnect?: boolean;
  /** @internal A second client name by which the JACK ports can be found. */
  readonly clientAlias?: string;
  /**
   * @internal What the JACK inputs connect to, whatever `autoConnect` says, in the form of `SC_JACK_DEFAULT_INPUTS`:
   * port names between commas, or one pattern with no colon. Empty connects nothing.
   */
  readonly connectInputs?: string;
  /** @internal The same for the outputs. */
  readonly connectOutputs?: string;
  /** 48000. A device may insist on another: see `server.info`. */
  readonly sampleRate?: number;
  /** Frames that the device takes at a time: 256. Giving this or `periods` fixes the length of the queue. */
  readonly periodSize?: number;
  /** Periods in an ALSA device's queue: 3, or more if the device turns out to need them. */
  readonly periods?: number;
  /** Frames in a control period, a power of two: 64. */
  readonly blockSize?: number;
  /** Input channels: 0. */
  readonly inputs?: number;
  /** Output channels: 2. */
  readonly outputs?: number;
  /** @internal Channels that an ALSA device lacks are silent, rather than an error: false. */
  readonly fitsChannels?: boolean;
  /** The real-time priority to ask for, or 0 for none: 70. */
  readonly priority?: number;
  /** Keeps trying a missing device, for this many seconds or (true) for ever: false. */
  readonly waitForDevice?: boolean | number;
  /** Holds output within -1 and 1: true when live, false offline. */
  readonly clip?: boolean;
  /** Synths and groups at once: 65536. */
  readonly maxNodes?: number;
  /** Definitions at once: 16384. */
  readonly maxSynthDefs?: number;
  /** Audio signals that one definition may hold at once: 1024. */
  readonly wireBuffers?: number;
  /** Audio buses, the hardware's included: 4096. */
  readonly audioBuses?: number;
  /** Control buses: 16384. */
  readonly controlBuses?: number;
  /** Buffers: 4096. */
  readonly buffers?: number;
  /** Generators that `RandID` chooses from: 64. */
  readonly randomGenerators?: number;
  /** Bytes for synths and their delay lines: 128 MiB. Only what is used takes up memory. */
  readonly realtimeMemory?: number;
  /** Keeps all of `realtimeMemory` in RAM: false. */
  readonly lockMemory?: boolean;
  /** Plugin files, or folders of them, to load besides the core plugins. They stay loaded for the whole process. */
  readonly pluginPaths?: readonly (string | URL)[];
  /** A folder outside which the engine reads and writes no file. */
  readonly restrictedPath?: string | URL;
  /** Makes random UGens repeat exactly. */
  readonly seed?: number;
  /** How much UGens write to the log, from -2 (not even `Poll`) to 1: 0. */
  readonly verbosity?: number;
  /**
   * How many threads compute the sound, from 1 to 64. `'auto'`, the default, is one for each core, and at most four.
   * The samples are the same with any number, and the extra threads sleep while one is enough.
   */
  readonly threads?: number | 'auto';
  /** @internal For tests: 1 shares the work however little there is, and 2 does it in shuffled order. */
  readonly splitting?: number;
  /** @internal Moves the control buses to where sclang looks for those of this port, out of `ControlBus.values`' reach. */
  readonly sharedMemoryPort?: number;
  /** Gives up booting. */
  readonly signal?: AbortSignal;
}

const MiB = 1024 * 1024;
const MAX_THREADS = 64;
/** The audio thread's own share of the work leaves little for more to gain. */
const MAX_AUTO_THREADS = 4;

/** @internal Default, least and most. */
export const INTEGERS = {
  sampleRate: [48000, 1000, 768000],
  periodSize: [256, 1, 65536],
  periods: [3, 2, 64],
  blockSize: [64, 1, 8192],
  inputs: [0, 0, 1024],
  outputs: [2, 0, 1024],
  priority: [70, 0, 99],
  maxNodes: [65536, 2, 4 * MiB],
  maxSynthDefs: [16384, 1, MiB],
  wireBuffers: [1024, 1, 65536],
  audioBuses: [4096, 1, MiB],
  controlBuses: [16384, 1, 16 * MiB],
  buffers: [4096, 1, MiB],
  randomGenerators: [64, 1, 65536],
  realtimeMemory: [128 * MiB, 64 * 1024, 2047 * MiB],
  verbosity: [0, -2, 1],
  splitting: [0, 0, 2],
  sharedMemoryPort: [0, 0, 65535],
} as const;

const TEXTS = { device: '', inputDevice: '', clientName: 'node-scsynth', clientAlias: '' } as const;
const OTHERS = [
  'engine',
  'driver',
  'threads',
  'autoConnect',
  'connectInputs',
  'connectOutputs',
  'fitsChannels',
  'waitForDevice',
  'clip',
  'lockMemory',
  'pluginPaths',
  'restrictedPath',
  'seed',
  'signal',
];

/** The engine multiplies the number of signals by the block size in 32 bits. */
const MAX_SIGNAL_SAMPLES = 2 ** 27;

/** @internal */
export const INTERNAL_OPTIONS = [
  'clientAlias',
  'connectInputs',
  'connectOutputs',
  'fitsChannels',
  'sharedMemoryPort',
  'splitting',
];

/** @internal Those that users are told of. */
export const BOOT_OPTION_NAMES: readonly string[] = [...Object.keys(INTEGERS), ...Object.keys(TEXTS), ...OTHERS].filter(
  (name) => !INTERNAL_OPTIONS.includes(name),
);

/** @internal Checked, with every default filled in. */
export type EngineSettings = Required<
  Omit<
    BootOptions,
    | 'pluginPaths'
    | 'restrictedPath'
    | 'seed'
    | 'signal'
    | 'threads'
    | 'waitForDevice'
    | 'connectInputs'
    | 'connectOutputs'
  >
> & {
  pluginPaths: string[];
  restrictedPath: string;
  seed: number | undefined;
  threads: number;
  waitSeconds: number;
  connectInputs: string | undefined;
  connectOutputs: string | undefined;
  fixedSizes: boolean;
};

function checkText(name: string, value: unknown): string {
  if (typeof value === 'string' && !value.includes('\0') && value.length <= 4096) return value;
  throw invalidArgument(name, 'a string', value);
}

function existingPath(name: string, value: unknown): string {
  const path = checkPath(name, value);
  if (existsSync(path)) return path;
  throw new ScsynthError('FILE_NOT_FOUND', `There is nothing at ${path}, which ${name} names. Check the path.`);
}

function checkTogether(settings: EngineSettings): void {
  const { blockSize, audioBuses, inputs, outputs, restrictedPath } = settings;
  if (blockSize & (blockSize - 1)) throw invalidArgument('blockSize', 'a power of two', blockSize);
  if (audioBuses < inputs + outputs) {
    throw invalidArgument('audioBuses', `at least ${inputs + outputs}, one for each input and output,`, audioBuses);
  }
  for (const name of ['audioBuses', 'wireBuffers'] as const) {
    checkInteger(`${name} at a blockSize of ${blockSize}`, settings[name], 1, MAX_SIGNAL_SAMPLES / blockSize);
  }
  if (restrictedPath && !statSync(restrictedPath).isDirectory())
    throw invalidArgument('restrictedPath', 'a folder', restrictedPath);
}

function countThreads(asked: unknown = 'auto'): number {
  if (asked === 'auto') return Math.min(availableParallelism(), MAX_AUTO_THREADS);
  if (Number.isInteger(asked) && Number(asked) >= 1 && Number(asked) <= MAX_THREADS) return asked as number;
  throw invalidArgument('threads', `'auto' or an integer from 1 to ${MAX_THREADS}`, asked);
}

function chooseDriver(asked: unknown = 'auto'): EngineSettings['driver'] {
  const preferred = process.env.NODE_SCSYNTH_DRIVER;
  if (asked === 'auto' && preferred) return checkChoice('NODE_SCSYNTH_DRIVER', preferred, DRIVERS);
  return checkChoice('driver', asked, DRIVERS);
}

/** @internal */
export function resolveSettings(options: BootOptions): EngineSettings {
  checkOptions('boot', options, BOOT_OPTION_NAMES, INTERNAL_OPTIONS);
  const {
    waitForDevice = false,
    pluginPaths = [],
    restrictedPath,
    seed,
    signal,
    connectInputs,
    connectOutputs,
  } = options;
  if (!Array.isArray(pluginPaths)) throw invalidArgument('pluginPaths', 'an array of paths', pluginPaths);
  checkSignal('boot', signal);
  const given = options as Record<string, unknown>;
  const driver = chooseDriver(options.driver);
  const settings = {
    ...Object.fromEntries(
      Object.entries(INTEGERS).map(([name, [usual, min, max]]) => [
        name,
        checkInteger(name, given[name] ?? usual, min, max),
      ]),
    ),
    ...Object.fromEntries(Object.entries(TEXTS).map(([name, usual]) => [name, checkText(name, given[name] ?? usual)])),
    engine: checkChoice('engine', options.engine ?? 'auto', ENGINES),
    driver,
    threads: countThreads(options.threads),
    autoConnect: checkBoolean('autoConnect', options.autoConnect ?? true),
    connectInputs: connectInputs === undefined ? undefined : checkText('connectInputs', connectInputs),
    connectOutputs: connectOutputs === undefined ? undefined : checkText('connectOutputs', connectOutputs),
    fixedSizes: (options.periodSize ?? options.periods) != null,
    fitsChannels: checkBoolean('fitsChannels', options.fitsChannels ?? false),
    clip: checkBoolean('clip', options.clip ?? driver !== 'offline'),
    lockMemory: checkBoolean('lockMemory', options.lockMemory ?? false),
    pluginPaths: pluginPaths.map((path) => existingPath('pluginPaths', path)),
    restrictedPath: restrictedPath === undefined ? '' : existingPath('restrictedPath', restrictedPath),
    seed: seed === undefined ? undefined : checkInteger('seed', seed) >>> 0,
    waitSeconds:
      waitForDevice === true || waitForDevice === Infinity
        ? Infinity
        : checkNumber('waitForDevice', waitForDevice || 0, 0),
  } as EngineSettings;
  checkTogether(settings);
  return settings;
}
