import { boot, type BootOptions } from '../boot/index.js';
import { BOOT_OPTION_NAMES } from '../boot/options.js';
import { checkNumber, checkOptions, invalidArgument } from '../errors/index.js';
import type { RenderedAudio, Server } from '../server/index.js';

/** The options of `boot`, and how long to render. */
export interface RenderOptions extends BootOptions {
  /** Seconds. */
  duration: number;
}

/** Boots an offline server, awaits `build`, renders and quits. */
export async function render(options: RenderOptions, build: (server: Server) => unknown): Promise<RenderedAudio> {
  checkOptions('render', options, [...BOOT_OPTION_NAMES, 'duration']);
  const { duration, ...rest } = options;
  checkNumber('duration', duration, 0);
  if (typeof build !== 'function') throw invalidArgument('the second argument of render', 'a function', build);
  const server = await boot({ ...rest, driver: 'offline' });
  try {
    await build(server);
    return await server.advance(duration, { signal: options.signal });
  } finally {
    await server.quit();
  }
}
