import type { CheckedMessage } from '../commands/index.js';
import type { OscMessage } from '../osc/types.js';
import { withReader } from '../soundfile/reader.js';

const FIRST_FILE_CHANNEL = 4;

/** What an engine's buffers would measure after the commands of a score. */
export class BufferSizes {
  readonly #sampleRate: number;
  readonly #sizes = new Map<number, [frames: number, channels: number, sampleRate: number]>();

  constructor(sampleRate: number) {
    this.#sampleRate = sampleRate;
  }

  /** Rejects if the command names a sound file that cannot be read. */
  async note({ address, args, afterCompletion }: CheckedMessage): Promise<void> {
    const [id, first, start, most] = args as number[];
    if (address === '/b_free') this.#sizes.delete(id);
    if (address === '/b_alloc') this.#sizes.set(id, [first, args[2] as number, this.#rateOr(afterCompletion)]);
    if (address === '/b_setSampleRate' && this.#sizes.has(id)) this.#sizes.get(id)![2] = this.#rateOr(first);
    if (!address.startsWith('/b_allocRead')) return;
    const file = await withReader(args[1] as string, async (reader) => reader.info);
    const frames = Math.min(Math.max(0, file.frames - start), most > 0 ? most : Infinity);
    this.#sizes.set(id, [frames, args.length - FIRST_FILE_CHANNEL || file.channels, file.sampleRate]);
  }

  #rateOr(wanted = 0): number {
    return wanted > 0 ? wanted : this.#sampleRate;
  }

  /** The answer to `/b_query`. */
  describe(ids: readonly number[]): OscMessage {
    return ['/b_info', ...ids.flatMap((id) => [id, ...(this.#sizes.get(id) ?? [0, 0, this.#sampleRate])])];
  }
}
