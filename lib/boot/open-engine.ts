import { setTimeout as sleep } from 'node:timers/promises';
import { checkSignal, ScsynthError } from '../errors/index.js';
import { EmbeddedTransport } from './embedded-transport.js';
import type { EngineSettings } from './options.js';

const RETRY_MS = 250;

/** Starts an engine, and waits for its device if the settings say so. */
export async function openEngine(settings: EngineSettings, signal?: AbortSignal): Promise<EmbeddedTransport> {
  const giveUpAt = performance.now() + settings.waitSeconds * 1000;
  for (;;) {
    checkSignal('boot', signal);
    const transport = new EmbeddedTransport(settings, () => openEngine(settings));
    try {
      await transport.booted;
    } catch (error) {
      if ((error as ScsynthError).code !== 'DEVICE_UNAVAILABLE' || performance.now() >= giveUpAt) throw error;
      await sleep(RETRY_MS);
      continue;
    }
    if (!signal?.aborted) return transport;
    await transport.close();
  }
}
