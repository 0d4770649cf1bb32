import { boot, type BootOptions } from '../boot/index.js';
import type { Server } from '../server/index.js';
import { type Arguments, type Options, UsageError } from './arguments.js';

export const DRIVER_OPTION: Options = {
  driver: { values: 'NAME', help: 'auto, alsa, jack, or null for no sound (auto)' },
};

export const ENGINE_OPTIONS: Options = {
  engine: { values: 'KIND', help: 'auto, embedded, or separate for a process of its own (auto)' },
  'sample-rate': { values: 'HZ', help: 'Frames a second (48000)' },
  outputs: { values: 'COUNT', help: 'Output channels (2)' },
  'block-size': { values: 'FRAMES', help: 'The control period (64)' },
  plugins: { values: 'PATH', help: 'A plugin or a folder of them; may be repeated' },
  threads: { values: 'COUNT', help: 'Threads that compute the sound, or auto (auto)' },
  seed: { values: 'INTEGER', help: 'Makes random UGens repeat' },
};

export const LIVE_OPTIONS: Options = {
  ...DRIVER_OPTION,
  device: { values: 'NAME', help: "An ALSA device or a JACK server, from 'node-scsynth devices'" },
  inputs: { values: 'COUNT', help: 'Input channels (0)' },
  'period-size': { values: 'FRAMES', help: 'Frames that the device takes at a time (256)' },
  ...ENGINE_OPTIONS,
};

/** So that what was not given does not hide a value from elsewhere. */
export function withoutUndefined<Values extends object>(values: Values): Values {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as Values;
}

export function bootOptionsOf(args: Arguments): BootOptions {
  return withoutUndefined({
    engine: args.text('engine') as BootOptions['engine'],
    driver: args.text('driver') as BootOptions['driver'],
    device: args.text('device'),
    sampleRate: args.number('sample-rate'),
    inputs: args.number('inputs'),
    outputs: args.number('outputs'),
    periodSize: args.number('period-size'),
    blockSize: args.number('block-size'),
    pluginPaths: args.has('plugins') ? args.all('plugins') : undefined,
    seed: args.number('seed'),
    threads: args.text('threads') === 'auto' ? 'auto' : args.number('threads', 1),
  });
}

export function describeOutput({ info }: Server): string {
  if (info.driver === 'remote')
    return `the installed scsynth, ${info.sampleRate} Hz, ${info.inputs} in, ${info.outputs} out`;
  const device = info.device ? `${info.driver} '${info.device}'` : info.driver;
  return `${device}, ${info.sampleRate} Hz, ${info.periodSize} frames, ${info.inputs} in, ${info.outputs} out`;
}

/** Boots a server on which time runs by itself, and passes on what it has to say. */
export async function bootLive(
  options: BootOptions,
  say: (line: string) => void,
  start: (options: BootOptions) => Promise<Server> = boot,
): Promise<Server> {
  const server = await start(options);
  if (server.info.driver === 'offline') {
    await server.quit();
    throw new UsageError("Time stands still on the offline driver. Use the null driver, or 'node-scsynth render'");
  }
  server.on('log', say);
  server.on('deviceLost', ({ reason }) => say(`The audio device was lost: ${reason}`));
  server.on('deviceRestored', () => say('The audio device is back'));
  server.on('latency', ({ reason }) => say(reason));
  return server;
}

/** Resolves once the server has quit, whoever asked it to. */
export function stopped(server: Server): Promise<void> {
  return new Promise((resolve) => {
    if (server.state === 'stopped') resolve();
    server.on('state', (state) => state === 'stopped' && resolve());
  });
}
