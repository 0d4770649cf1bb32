import type { ServerResponse } from 'node:http';
import { HttpError, SAFE_HEADERS } from './http.js';

const MAX_BROWSERS = 32;
/** A browser that is this far behind is dropped. It connects again by itself, and gets the present state. */
const MAX_UNSENT_BYTES = 256 * 1024;

const eventOf = (name: string, data: unknown): string => `event: ${name}\ndata: ${JSON.stringify(data)}\n\n`;

/** The open pages, each with its stream of server-sent events. */
export class Browsers {
  readonly #streams = new Set<ServerResponse>();
  readonly #onCountChange: () => void;

  constructor(onCountChange: () => void) {
    this.#onCountChange = onCountChange;
  }

  get count(): number {
    return this.#streams.size;
  }

  add(response: ServerResponse, setup: unknown): void {
    if (this.count >= MAX_BROWSERS) {
      throw new HttpError(503, `At most ${MAX_BROWSERS} browsers may watch at once.`, { 'retry-after': '5' });
    }
    response.writeHead(200, { ...SAFE_HEADERS, 'content-type': 'text/event-stream', 'x-accel-buffering': 'no' });
    response.write(eventOf('setup', setup));
    this.#streams.add(response);
    response.on('close', () => {
      this.#streams.delete(response);
      this.#onCountChange();
    });
    this.#onCountChange();
  }

  send(name: string, data: unknown): void {
    const event = eventOf(name, data);
    for (const stream of this.#streams) {
      if (stream.writableLength > MAX_UNSENT_BYTES) stream.destroy();
      else stream.write(event);
    }
  }
}
