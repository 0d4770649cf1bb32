import { setTimeout as sleep } from 'node:timers/promises';
import { checkSignal, ScsynthError } from '../errors/index.js';
import { EmbeddedTransport } from './embedded-transport.js';
import type { EngineSettings } from './options.js';

const RETRY_MS = 250;

/** Starts an engine, and waits for its device if the settings say so. */
export async function openEngine(settings: EngineSettings, signal?: AbortSignal): Promise<EmbeddedTransport> {
  // Not performance.now(), whose first use loads a module: 2 ms of a boot.
  const giveUpAt = process.uptime() + settings.waitSeconds;
  for (;;) {
    checkSignal('boot', signal);
    const transport = new EmbeddedTransport(settings, () => openEngine(settings));
    try {
      await transport.booted;
    } catch (error) {
      if ((error as ScsynthError).code !== 'DEVICE_UNAVAILABLE' || process.uptime() >= giveUpAt) throw error;
      await sleep(RETRY_MS);
      continue;
    }
    if (!signal?.aborted) return transport;
    await transport.close();
  }
}
