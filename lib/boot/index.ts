import { startServer, type Server } from '../server/index.js';
import { addon, type AudioDevice } from './addon.js';
import { openEngine } from './open-engine.js';
import { resolveSettings, type BootOptions } from './options.js';

export type { AudioDevice, BootOptions };

/** Starts an engine in this process. It keeps the process alive until `quit()` or `unref()`. */
export async function boot(options: BootOptions = {}): Promise<Server> {
  const transport = await openEngine(resolveSettings(options), options.signal);
  const server = await startServer(transport);
  setImmediate(() => transport.replayBootLog());
  return server;
}

/** The ALSA devices and the running JACK server that `boot` could use. */
export async function listDevices(): Promise<AudioDevice[]> {
  return addon().listDevices();
}
