import { ScsynthError } from '../errors/index.js';
import { startServer, type Server } from '../server/index.js';
import { addon, type AudioDevice } from './addon.js';
import { openTransport } from './open-transport.js';
import type { BootOptions } from './options.js';

export type { AudioDevice, BootOptions };

/** Starts an engine: in this process or, where there is no addon, the installed scsynth. It keeps the process alive until `quit()` or `unref()`. */
export async function boot(options: BootOptions = {}): Promise<Server> {
  const transport = await openTransport(options);
  const server = await startServer(transport);
  setImmediate(() => transport.replayBootLog?.());
  return server;
}

/** The ALSA devices and the running JACK server that `boot` could use. */
export async function listDevices(): Promise<AudioDevice[]> {
  if (process.platform !== 'linux') {
    const remedy = "Give device a name from the system's sound settings, or leave it out for the default.";
    throw new ScsynthError('UNSUPPORTED', `Only the embedded engine, on Linux, can list devices. ${remedy}`);
  }
  return addon().listDevices();
}
