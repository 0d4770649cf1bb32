import { CHUNK_SAMPLES, interleave } from '../server/access.js';
import { SerialQueue } from '../async/serial-queue.js';
import type { EngineSettings } from '../boot/options.js';
import { type CheckedMessage, forEachMessage, readEntry } from '../commands/index.js';
import { ScsynthError } from '../errors/index.js';
import { encode } from '../osc/encode.js';
import { BUNDLE_HEADER_BYTES } from '../osc/tags.js';
import { TimeTag } from '../osc/time-tag.js';
import type { OscMessage } from '../osc/types.js';
import type { EmbeddedEngine, EngineMetrics } from '../server/protocol/embedded-engine.js';
import { type Timer, Timers } from '../async/timers.js';
import {
  entriesOf,
  type Entry,
  type IdSpace,
  type ServerInfo,
  type Transport,
  type TransportListener,
} from '../server/protocol/transport.js';
import { BufferSizes } from './buffer-sizes.js';
import { checkForScore } from './messages.js';

const NOT_RECORDED = ['/sync', '/notify', '/b_query', '/clearSched'];
/** A node's own method may come after its end, which is no failure. */
const NODE_METHOD_TAG = -1;
const MUTE = ['/error', -1];
const UNMUTE = ['/error', -2];

export type Recorder = (time: number, messages: readonly unknown[], exact: boolean) => void;

export interface Purpose {
  /** These two word the error for what only a running engine can do. */
  readonly owner: string;
  readonly remedy: string;
  /** For a score that stands in for an engine, and is rendered at once. */
  readonly standIn?: {
    readonly settings: EngineSettings;
    /** The starts and ends of nodes before this time, as far as they are needed. */
    noticesBy(time: number): Promise<OscMessage[]>;
  };
}

/** Stands where an offline engine would, and notes each command at the time when that engine would run it. */
export class RecordingTransport implements Transport {
  readonly info: ServerInfo;
  readonly ids: IdSpace;
  readonly queuedBytes = 0;
  readonly engine: EmbeddedEngine;
  readonly #record: Recorder;
  readonly #purpose: Purpose;
  readonly #buffers: BufferSizes;
  /** Counts in frames. */
  readonly #timeline = new Timers(() => this.#computed - 1, false);
  readonly #waiting = new Map<number, Timer>();
  readonly #keepAlive = setInterval(() => {}, 2 ** 30);
  #listener!: TransportListener;
  #frames = 0;
  /** Answers come later than their commands, and in their order. */
  readonly #answers = new SerialQueue();

  constructor(info: ServerInfo, ids: IdSpace, record: Recorder, purpose: Purpose) {
    this.#purpose = purpose;
    this.info = info;
    this.ids = ids;
    this.#record = record;
    this.#buffers = new BufferSizes(info.sampleRate);
    const noValues = (): ScsynthError => this.#unsupported('ControlBus.values');
    this.engine = {
      get controlBuses(): never {
        throw noValues();
      },
      metrics: () => ({ commandQueueBytes: 0, replyQueueBytes: 0, pendingJobs: this.#answers.size }) as EngineMetrics,
      readBuffer: () => Promise.reject(this.#unsupported('getData()')),
      writeBuffer: (id, startFrame, channels) => this.#setSamples(id, startFrame, channels),
      createBuffer: async (id, sampleRate, channels) => {
        if (sampleRate !== info.sampleRate)
          throw this.#unsupported(`A buffer of data at a sample rate of ${sampleRate}`);
        await this.#setSamples(id, 0, channels, ['/b_alloc', id, channels[0].length, channels.length]);
      },
      openRing: () => {
        throw this.#unsupported('Streaming a bus');
      },
      advance: (frames) => this.#advance(frames),
    };
  }

  get now(): number {
    return this.#frames / this.info.sampleRate;
  }

  /** Like the engine, it works in whole blocks. */
  get #computed(): number {
    return Math.ceil(this.#frames / this.info.blockSize) * this.info.blockSize;
  }

  listen(listener: TransportListener): void {
    this.#listener = listener;
  }

  write(batch: Uint8Array): void {
    for (const entry of entriesOf(Buffer.from(batch))) {
      if (entry.payload[0] === '#'.charCodeAt(0)) this.#schedule(entry);
      else void this.#runNow([entry]);
    }
  }

  cancel(tag: number): boolean {
    this.#waiting.get(tag)?.cancel();
    return this.#waiting.delete(tag);
  }

  ref(): void {}

  unref(): void {}

  async close(): Promise<void> {
    await this.#answers.idle;
    clearInterval(this.#keepAlive);
  }

  reopen(): Promise<Transport> {
    return Promise.reject(this.#unsupported('reboot()'));
  }

  #unsupported(what: string): ScsynthError {
    const { owner, remedy } = this.#purpose;
    return new ScsynthError('UNSUPPORTED', `${what} needs a running engine, and ${owner} has none. ${remedy}`);
  }

  #schedule({ tag, payload }: Entry): void {
    const exact = payload[1] === 's'.charCodeAt(0);
    const time = exact
      ? payload.readDoubleBE(8)
      : new TimeTag(payload.readUInt32BE(8), payload.readUInt32BE(12)).toSeconds();
    const entries = [...entriesOf(payload, BUNDLE_HEADER_BYTES)];
    const frame = Math.round(time * this.info.sampleRate);
    if (tag <= 0 || frame < this.#computed) return void this.#runNow(entries, tag);
    const run = (): void => {
      this.#waiting.delete(tag);
      void this.#run(time, exact, entries, tag);
    };
    this.#waiting.set(tag, this.#timeline.add(frame, run));
  }

  #advance(frames: number): Promise<void> {
    this.#frames += frames;
    this.#timeline.runDue();
    const time = this.#computed / this.info.sampleRate;
    return this.#answers.add(async () => {
      for (const message of (await this.#purpose.standIn?.noticesBy(time)) ?? []) {
        const bytes = Buffer.from(encode(message));
        this.#listener.notice(bytes, 0, bytes.length);
      }
    });
  }

  #setSamples(id: number, start: number, channels: readonly Float32Array[], ...first: OscMessage[]): Promise<void> {
    const samples = interleave(channels);
    const messages = [...first];
    for (let from = 0; from < samples.length; from += CHUNK_SAMPLES) {
      const chunk = samples.subarray(from, from + CHUNK_SAMPLES);
      messages.push(['/b_setn', id, start * channels.length + from, chunk.length, ...chunk]);
    }
    messages.forEach((message) => void this.#runNow([{ tag: 0, payload: Buffer.from(encode(message)) }]));
    return this.#answers.add(() => {});
  }

  #runNow(entries: readonly Entry[], tag = 0): Promise<void> {
    return this.#run(this.#computed / this.info.sampleRate, true, entries, tag);
  }

  #run(time: number, exact: boolean, entries: readonly Entry[], bundleTag: number): Promise<void> {
    return this.#answers.add(async () => {
      const kept = [];
      for (const { tag, payload } of entries) {
        if (await this.#answer(tag, payload)) {
          const message = readEntry(payload);
          kept.push(...(tag === NODE_METHOD_TAG && this.#purpose.standIn ? [MUTE, message, UNMUTE] : [message]));
        }
        if (tag > 0) this.#listener.done(tag);
      }
      if (kept.length > 0) this.#record(time, kept, exact);
      if (bundleTag > 0) this.#listener.done(bundleTag);
    });
  }

  /** Gives whether the command belongs in the score. */
  async #answer(tag: number, payload: Buffer): Promise<boolean> {
    const all: CheckedMessage[] = [];
    try {
      forEachMessage(checkForScore(readEntry(payload)), (message) => all.push(message));
      const [{ address, spec, args }] = all;
      for (const message of all) if (message.kinds[0] === 'buffer') await this.#buffers.note(message);
      if (address === '/clearSched') for (const waiting of [...this.#waiting.keys()]) this.#clear(waiting);
      if (address === '/b_query') this.#reply(tag, this.#buffers.describe(args as number[]));
      if (NOT_RECORDED.includes(address)) return false;
      if (address === '/quit' || (spec.reply ?? '/done') !== '/done') throw this.#unsupported(address);
      return true;
    } catch (error) {
      const { code, message } = error as ScsynthError;
      this.#listener.fail(tag, { code, message, address: all[0]?.address ?? '', muted: false });
      return false;
    }
  }

  #clear(tag: number): void {
    this.cancel(tag);
    this.#listener.cleared(tag);
  }

  #reply(tag: number, message: OscMessage): void {
    const bytes = Buffer.from(encode(message));
    this.#listener.reply(tag, bytes, 0, bytes.length);
  }
}
