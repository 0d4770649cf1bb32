import { ScsynthError, type ErrorCode } from '../errors/index.js';
import type {
  BusRing,
  BusRingOptions,
  EmbeddedEngine,
  EngineMetrics,
  FileStreams,
} from '../server/protocol/embedded-engine.js';
import { ENTRY_HEADER_BYTES, type Failure } from '../server/protocol/transport.js';
import type { NativeEngine, NativeJob } from './addon.js';

/** Tags from here down belong to the transport. The command queue knows it too. */
export const FIRST_JOB_TAG = -(2 ** 30);
const JOB_TAGS = 2 ** 30;

const START_JOB = Buffer.from('#native\0\0\0\0\0\0\0\0\0', 'latin1');
const SYNC = Buffer.from('/sync\0\0\0,\0\0\0', 'latin1');

interface Pending {
  resolve(): void;
  reject(error: ScsynthError): void;
  /** Held so that its arrays are not collected while the engine works on them. */
  job?: NativeJob;
  error?: ScsynthError;
}

function quitError(): ScsynthError {
  return new ScsynthError('SERVER_QUIT', 'The server has quit. Boot another, or call reboot().');
}

/** The calls that bypass OSC. Each is prepared at once and started by an entry, so it keeps its place among commands. */
export class NativeJobs implements EmbeddedEngine {
  readonly controlBuses: Float32Array;
  readonly files: FileStreams = {
    open: async (buffer, options) => {
      const result = new Float64Array(new ArrayBuffer(4 * Float64Array.BYTES_PER_ELEMENT));
      await this.#run(['openFile', buffer, options, result]);
      const [frames, sampleRate, channels, nextLead] = result;
      return { frames, sampleRate, channels, nextLead };
    },
    close: (buffer) => this.#run(['closeFile', buffer]),
  };
  readonly #engine: NativeEngine;
  readonly #write: (entry: Uint8Array) => void;
  readonly #pending = new Map<number, Pending>();
  readonly #rings = new Map<number, { ring: BusRing; onProgress(): void }>();
  #count = 0;
  #lastMetrics: EngineMetrics | undefined;

  constructor(engine: NativeEngine, controlBuses: Float32Array, write: (entry: Uint8Array) => void) {
    this.#engine = engine;
    this.controlBuses = controlBuses;
    this.#write = write;
  }

  metrics(): EngineMetrics {
    return this.#lastMetrics ?? this.#engine.metrics();
  }

  readBuffer(id: number, startFrame: number, channels: Float32Array[]): Promise<void> {
    return this.#run(['readBuffer', id, startFrame, channels]);
  }

  writeBuffer(id: number, startFrame: number, channels: readonly Float32Array[]): Promise<void> {
    return this.#run(['writeBuffer', id, startFrame, channels]);
  }

  createBuffer(id: number, sampleRate: number, channels: readonly Float32Array[]): Promise<void> {
    return this.#run(['createBuffer', id, sampleRate, channels]);
  }

  advance(frames: number, outputs: Float32Array[], inputs: readonly Float32Array[]): Promise<void> {
    return this.#run(['advance', frames, [...outputs], [...inputs]]);
  }

  openRing({ direction, bus, channels: count, capacity, progressFrames, onProgress }: BusRingOptions): BusRing {
    const counters = new Uint32Array(new SharedArrayBuffer(3 * Uint32Array.BYTES_PER_ELEMENT));
    // Not shared buffers, which the collector does not count, and which cannot be given back at once.
    const channels = Object.freeze(Array.from({ length: count }, () => new Float32Array(capacity)));
    const id = this.#prepare(['openRing', { feed: direction === 'feed', bus, progressFrames, counters, channels }]);
    let closing: Promise<void> | undefined;
    const forget = (): void => void this.#rings.delete(id);
    const ring = { counters, channels, close: () => (closing ??= this.#run(['closeRing', id]).then(forget, forget)) };
    this.#rings.set(id, { ring, onProgress });
    this.#start(id, START_JOB);
    return ring;
  }

  /** Resolves when every command written so far has run. */
  barrier(): Promise<void> {
    return this.#await(this.#nextTag(), SYNC);
  }

  ringProgressed(id: number): void {
    this.#rings.get(id)?.onProgress();
  }

  failed(tag: number, { code, message }: Failure): void {
    const pending = this.#pending.get(tag);
    if (pending) pending.error = new ScsynthError(code, message);
  }

  done(tag: number): void {
    const pending = this.#pending.get(tag);
    this.#pending.delete(tag);
    if (pending?.error) pending.reject(pending.error);
    else pending?.resolve();
  }

  /** Just before the engine is detached, which is still in time to keep the arrays alive until it is. */
  end(): void {
    this.#lastMetrics = this.#engine.metrics();
    for (const { reject } of this.#pending.values()) reject(quitError());
  }

  #nextTag(): number {
    let tag;
    do tag = FIRST_JOB_TAG - (this.#count++ % JOB_TAGS);
    while (this.#rings.has(tag));
    return tag;
  }

  #prepare(job: NativeJob): number {
    if (this.#lastMetrics) throw quitError();
    const tag = this.#nextTag();
    try {
      this.#engine.prepare(tag, ...job);
    } catch (error) {
      const { code = 'INVALID_ARGUMENT', message } = error as { code?: ErrorCode; message: string };
      throw new ScsynthError(code, message);
    }
    return tag;
  }

  async #run(job: NativeJob): Promise<void> {
    const copied = job[0] === 'writeBuffer' || job[0] === 'createBuffer';
    await this.#await(this.#prepare(job), START_JOB, copied ? undefined : job);
  }

  #await(tag: number, payload: Buffer, job?: NativeJob): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#pending.set(tag, { resolve, reject, job });
      this.#start(tag, payload);
    });
  }

  #start(tag: number, payload: Buffer): void {
    const entry = Buffer.allocUnsafe(ENTRY_HEADER_BYTES + payload.length);
    entry.writeInt32BE(payload.length, 0);
    entry.writeInt32BE(tag, 4);
    entry.set(payload, ENTRY_HEADER_BYTES);
    this.#write(entry);
  }
}
