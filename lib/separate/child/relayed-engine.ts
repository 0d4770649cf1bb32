import { type Deferred, deferred, guarded, ignore } from '../../async/promises.js';
import { ScsynthError } from '../../errors/index.js';
import type {
  BusRing,
  BusRingOptions,
  EmbeddedEngine,
  EngineMetrics,
  FileStreams,
  OpenedFile,
} from '../../server/protocol/embedded-engine.js';
import { type ControlChanges, ControlCopy } from './control-copy.js';
import type { Answer, Job, Order, PlainError } from './messages.js';
import { RingCopy, type RingUpdate } from './ring-copy.js';

/** Between looks at what the application has read from its taps and written to its feeds and control buses. */
const UPDATE_MS = 5;

function quitError(): ScsynthError {
  return new ScsynthError('SERVER_QUIT', 'The server has quit. Boot another, or call reboot().');
}

/** The calls that bypass OSC, for an engine in a child process. Samples are copied where they would be shared. */
export class RelayedEngine implements EmbeddedEngine {
  readonly metrics: () => EngineMetrics;
  readonly files: FileStreams = {
    open: async (buffer, options) => (await this.#ask(['openFile', buffer, options])) as OpenedFile,
    close: async (buffer) => void (await this.#ask(['closeFile', buffer])),
  };
  /** With no order, it sends only the changes of the control buses. */
  readonly #send: (order?: Order) => void;
  readonly #values: Float32Array;
  readonly #controls: ControlCopy;
  readonly #jobs = new Map<number, Deferred<Answer>>();
  readonly #rings = new Map<number, { copy: RingCopy; onProgress(): void }>();
  #timer: NodeJS.Timeout | undefined;
  #hasLentValues = false;
  #count = 0;
  #hasEnded = false;

  constructor(send: (order?: Order) => void, metrics: () => EngineMetrics, controlBuses: number) {
    this.#send = send;
    this.metrics = metrics;
    this.#values = new Float32Array(controlBuses);
    this.#controls = new ControlCopy(this.#values);
  }

  get controlBuses(): Float32Array {
    this.#hasLentValues = true;
    this.#keepUpdating();
    return this.#values;
  }

  /** What the application has written to the control buses since it was last asked. */
  takeControlChanges(): ControlChanges {
    return this.#hasLentValues ? this.#controls.takeChanges() : [];
  }

  controlsChanged(changes: ControlChanges): void {
    this.#controls.apply(changes);
  }

  readBuffer(id: number, startFrame: number, channels: Float32Array[]): Promise<void> {
    return this.#run(['readBuffer', id, startFrame, channels.length, channels[0].length], channels);
  }

  writeBuffer(id: number, startFrame: number, channels: readonly Float32Array[]): Promise<void> {
    return this.#run(['writeBuffer', id, startFrame, channels]);
  }

  createBuffer(id: number, sampleRate: number, channels: readonly Float32Array[]): Promise<void> {
    return this.#run(['createBuffer', id, sampleRate, channels]);
  }

  advance(frames: number, outputs: Float32Array[], inputs: readonly Float32Array[]): Promise<void> {
    return this.#run(['advance', frames, inputs], outputs);
  }

  openRing({ onProgress, ...options }: BusRingOptions): BusRing {
    const id = this.#count++;
    const counters = new Uint32Array(3);
    const channels = Array.from({ length: options.channels }, () => new Float32Array(options.capacity));
    const copy = new RingCopy({ counters, channels }, { isWriter: options.direction === 'feed', hasEngine: false });
    this.#rings.set(id, { copy, onProgress });
    this.#keepUpdating();
    this.#send(['openRing', id, options]);
    const close = async (): Promise<void> => {
      await this.#run(['closeRing', id]).catch(ignore);
      this.#rings.delete(id);
      if (this.#rings.size === 0 && !this.#hasLentValues) this.#stopUpdating();
    };
    let closing: Promise<void> | undefined;
    return { counters, channels, close: () => (closing ??= close()) };
  }

  /** `isLive` is false offline, where a ring's owner looks for itself after each advance. */
  ringChanged(id: number, update: RingUpdate, isLive: boolean): void {
    const ring = this.#rings.get(id);
    ring?.copy.apply(update);
    if (ring && isLive) guarded(ring.onProgress);
  }

  answered(id: number, answer: Answer, error?: PlainError): void {
    const job = this.#jobs.get(id);
    this.#jobs.delete(id);
    if (error) job?.reject(new ScsynthError(error.code, error.message));
    else job?.resolve(answer);
  }

  end(): void {
    this.#hasEnded = true;
    this.#stopUpdating();
    for (const job of this.#jobs.values()) job.reject(quitError());
    this.#jobs.clear();
  }

  #keepUpdating(): void {
    this.#timer ??= setInterval(() => this.#update(), UPDATE_MS).unref();
  }

  #stopUpdating(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  #update(): void {
    this.#send();
    for (const [id, { copy }] of this.#rings) {
      const update = copy.takeUpdate();
      if (update) this.#send(['ring', id, update]);
    }
  }

  async #run(job: Job, results: readonly Float32Array[] = []): Promise<void> {
    const channels = (await this.#ask(job)) as Float32Array[];
    channels.forEach((samples, channel) => results[channel].set(samples));
  }

  async #ask(job: Job): Promise<Answer> {
    if (this.#hasEnded) throw quitError();
    const [id, answer] = [this.#count++, deferred<Answer>()];
    this.#jobs.set(id, answer);
    this.#update();
    this.#send(['job', id, job]);
    return answer.promise;
  }
}
