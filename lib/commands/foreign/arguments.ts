import { padded } from '../../osc/tags.js';
import type { OscTypedValue } from '../../osc/types.js';
import { isList, plain } from '../check-argument.js';
import { MAX_INT32, MIN_INT32 } from '../limits.js';

function bytesOf(value: unknown): number {
  if (typeof value === 'string') return padded(Buffer.byteLength(value) + 1);
  if (isList(value)) return Array.from(value, bytesOf).reduce((sum, bytes) => sum + bytes, 0);
  return value === null || value === undefined ? 0 : 4;
}

/** Takes arguments as scsynth does: one that is missing, or is of another type, gives the default. */
export class ForeignArguments {
  readonly #message: readonly unknown[];
  #next = 1;

  constructor(message: readonly unknown[]) {
    this.#message = message;
  }

  get left(): number {
    return this.#message.length - this.#next;
  }

  /** Whether a number comes next that was not sent as a float. */
  get atInt(): boolean {
    const value = this.#message[this.#next];
    return Number.isInteger(plain(value)) && ((value as Partial<OscTypedValue>).type ?? 'int') === 'int';
  }

  /** scsynth decides by the bytes that are left whether a list goes on. */
  hasBytes(count: number): boolean {
    let bytes = 0;
    for (let at = this.#next; at < this.#message.length && bytes < count; at++) bytes += bytesOf(this.#message[at]);
    return bytes >= count;
  }

  peek(): unknown {
    return plain(this.#message[this.#next]);
  }

  /** As it came, with its type if that was kept. */
  take(): unknown {
    return this.left > 0 ? this.#message[this.#next++] : undefined;
  }

  float(fallback = 0): number {
    const value = plain(this.take());
    return typeof value === 'number' ? value : fallback;
  }

  /** What does not fit becomes the lowest integer, which is no id, index or count. */
  int(fallback = 0): number {
    const value = Math.trunc(this.float(fallback));
    return value >= MIN_INT32 && value <= MAX_INT32 ? value | 0 : MIN_INT32;
  }
}
