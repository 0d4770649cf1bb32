import type { Transport } from '../server/protocol/transport.js';
import { lackOfAddon } from './load-addon.js';
import { openEngine } from './open-engine.js';
import { type BootOptions, resolveSettings } from './options.js';

/** Starts the kind of engine that the options and the system call for. The code of the others is not loaded. */
export async function openTransport(options: BootOptions): Promise<Transport & { replayBootLog?(): void }> {
  const settings = resolveSettings(options);
  const lack = settings.engine === 'embedded' ? undefined : lackOfAddon();
  if (lack) return (await import('../separate/installed/boot.js')).bootInstalled(options, settings, lack);
  if (settings.engine !== 'separate') return openEngine(settings, options.signal);
  return (await import('../separate/child/transport.js')).ChildTransport.open(settings, options.signal);
}
