import type { BootOptions, EngineSettings } from '../../boot/options.js';
import { ScsynthError } from '../../errors/index.js';
import { resolveSpawnOptions } from '../../net/spawn/options.js';
import { startProcess } from '../../net/spawn/spawn.js';
import type { Transport } from '../../server/protocol/transport.js';
import { installedScsynth, scsynthOptions } from './scsynth.js';

/** On Windows, scsynth may take many seconds to list the sound devices. */
const TIMEOUT_SECONDS = 30;

function checkDriver({ driver }: EngineSettings): void {
  const hasJack = !['darwin', 'win32'].includes(process.platform);
  if (driver === 'auto' || (driver === 'jack' && hasJack)) return;
  const remedy =
    driver === 'offline' ? 'Use render().' : "Leave driver out, to play through the system's sound device.";
  throw new ScsynthError('UNSUPPORTED', `The installed scsynth has no driver '${driver}'. ${remedy}`);
}

/** Starts the installed scsynth in place of the embedded engine, whose absence `lack` explains. */
export function bootInstalled(options: BootOptions, settings: EngineSettings, lack: ScsynthError): Promise<Transport> {
  const executable = installedScsynth(lack);
  checkDriver(settings);
  const { device, inputDevice, clientName } = settings;
  const isJack = !['darwin', 'win32'].includes(process.platform);
  const spawnSettings = resolveSpawnOptions({
    ...scsynthOptions(executable, settings),
    // Unless they are asked for, the device keeps its own.
    sampleRate: options.sampleRate,
    periodSize: options.periodSize,
    protocol: 'tcp',
    timeout: TIMEOUT_SECONDS,
  });
  if (isJack) spawnSettings.args.push('-H', device ? `${device}:${clientName}` : clientName);
  else if (inputDevice) spawnSettings.args.push('-H', inputDevice, device);
  else if (device) spawnSettings.args.push('-H', device);
  return startProcess(spawnSettings, options.signal);
}
