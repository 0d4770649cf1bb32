import { atExit } from '../async/at-exit.js';
import { ScsynthError, type ErrorCode } from '../errors/index.js';
import type { IdSpace, ServerInfo, Transport, TransportListener } from '../server/protocol/transport.js';
import { addon, type NativeEngine } from './addon.js';
import { warnAboutFile } from '../files/file-warning.js';
import { Backlog } from './backlog.js';
import { loadAddon } from './load-addon.js';
import { FIRST_JOB_TAG, NativeJobs } from './native-jobs.js';
import type { EngineSettings } from './options.js';
import { RecordReader } from './records.js';

/** How long `close` waits for the commands already written, which a stalled audio thread would never run. */
const CLOSE_WAIT_MS = 10_000;

/** An engine in this process. */
export class EmbeddedTransport implements Transport {
  readonly ids: IdSpace;
  readonly engine: NativeJobs;
  readonly holdsGates = true;
  /** Settles once the engine sounds, or has failed and gone. */
  readonly booted: Promise<void>;
  readonly reopen: () => Promise<Transport>;

  readonly #settings: EngineSettings;
  readonly #native: NativeEngine;
  readonly #backlog: Backlog;
  readonly #reader: RecordReader;
  readonly #closed: Promise<void>;
  readonly #forgetExit: () => void;
  #listener: TransportListener | undefined;
  #info: ServerInfo | undefined;
  /** Frames of input and of output. */
  #deviceLatency = [0, 0];
  #gatheredFrames = 0;
  readonly #bootLog: string[] = [];
  #bootError: ScsynthError | undefined;
  #closing = false;
  #drainOwed = false;
  #isPaused = false;
  /** Set once the engine has ended. */
  #endTime: number | undefined;
  #onBooted!: (error?: ScsynthError) => void;
  #onClosed!: () => void;

  constructor(settings: EngineSettings, reopen: () => Promise<Transport>) {
    this.#settings = settings;
    this.reopen = reopen;
    this.ids = {
      defaultGroup: 1,
      nodes: { start: 1000, end: 2 ** 31 - 1 },
      audioBuses: { start: settings.inputs + settings.outputs, end: settings.audioBuses },
      controlBuses: { start: 0, end: settings.controlBuses },
      buffers: { start: 0, end: settings.buffers },
    };
    const { corePluginFolder } = loadAddon();
    const controlBuses = new Float32Array(
      new SharedArrayBuffer(settings.controlBuses * Float32Array.BYTES_PER_ELEMENT),
    );
    try {
      this.#native = new (addon().Engine)({ ...settings, corePluginFolder }, controlBuses, this.#wake);
    } catch (cause) {
      throw new ScsynthError('BOOT_FAILED', `The engine could not start: ${(cause as Error).message}`, { cause });
    }
    this.#backlog = new Backlog(this.#native);
    this.engine = new NativeJobs(this.#native, controlBuses, (entry) => this.write(entry));
    this.#reader = new RecordReader({
      reply: (tag, bytes, start, end) => void (tag > FIRST_JOB_TAG && this.#listener!.reply(tag, bytes, start, end)),
      notice: (bytes, start, end) => this.#listener!.notice(bytes, start, end),
      done: (tag) => (tag > FIRST_JOB_TAG ? this.#listener!.done(tag) : this.engine.done(tag)),
      cleared: (tag) => this.#listener!.cleared(tag),
      fail: (tag, failure) =>
        tag > FIRST_JOB_TAG ? this.#listener!.fail(tag, failure) : this.engine.failed(tag, failure),
      log: (line) => (this.#listener ? this.#listener.log(line) : void this.#bootLog.push(line)),
      event: (name, values) => this.#onEvent(name, values),
    });
    this.booted = new Promise((resolve, reject) => (this.#onBooted = (error) => (error ? reject(error) : resolve())));
    this.#closed = new Promise((resolve) => (this.#onClosed = resolve));
    // Before `exit()` starts to destroy what the plugins and audio libraries use.
    this.#forgetExit = atExit(this.#end);
  }

  get info(): ServerInfo {
    return this.#info!;
  }

  get now(): number {
    return this.#endTime ?? this.#native.now();
  }

  get queuedBytes(): number {
    return this.#backlog.bytes;
  }

  listen(listener: TransportListener): void {
    this.#listener = listener;
  }

  /** What was logged while booting. Call it once the user has had the chance to listen. */
  replayBootLog(): void {
    for (const line of this.#bootLog.splice(0)) this.#listener?.log(line);
  }

  write(batch: Uint8Array): void {
    if (this.#endTime !== undefined) return;
    this.#backlog.write(batch);
    this.#drainOwed ||= this.#backlog.bytes > 0;
  }

  cancel(tag: number): boolean {
    return this.#endTime === undefined && (this.#native.cancel(tag) || this.#backlog.withdraw(tag));
  }

  /** Leaves replies in the engine's queue until `resume`, as if this thread had stalled. */
  pause(): void {
    this.#isPaused = true;
  }

  resume(): void {
    if (this.#isPaused) setImmediate(this.#wake);
    this.#isPaused = false;
  }

  ref(): void {
    this.#native.keepAlive(true);
  }

  unref(): void {
    if (!this.#closing) this.#native.keepAlive(false);
  }

  close(): Promise<void> {
    if (!this.#closing && this.#endTime === undefined) {
      this.#closing = true;
      this.ref();
      const timer = setTimeout(this.#stop, CLOSE_WAIT_MS);
      void this.engine
        .barrier()
        .then(this.#stop, this.#stop)
        .then(() => clearTimeout(timer));
    }
    return this.#closed;
  }

  readonly #stop = (): void => {
    if (this.#endTime === undefined) this.#native.requestStop();
  };

  readonly #wake = (): void => {
    if (this.#isPaused) return;
    if (this.#reader.read(this.#native)) setImmediate(this.#wake);
    if (this.#drainOwed && this.#endTime === undefined && this.#backlog.flush()) {
      this.#drainOwed = false;
      this.#listener!.drain();
    }
  };

  readonly #end = (): void => {
    this.#endTime = this.#info ? this.now : 0;
    this.#reader.stop();
    this.engine.end();
    this.#native.detach();
    this.#forgetExit();
  };

  /** A small correction has no reason, and makes no event. */
  #changeLatency(reason: string, inputFrames: number, outputFrames: number): void {
    if (!this.#info) return;
    this.#deviceLatency = [inputFrames, outputFrames];
    const { inputLatency, outputLatency } = this.#setInfo(this.#info);
    if (reason) this.#listener?.event({ type: 'latency', reason, inputLatency, outputLatency });
  }

  #setInfo(info: Omit<ServerInfo, 'inputLatency' | 'outputLatency'>): ServerInfo {
    const [input, output] = this.#deviceLatency;
    const { sampleRate, periodSize, blockSize } = info;
    // Once a period has ended inside a block, the engine gathers each block of input before it uses it.
    if (periodSize % blockSize !== 0) this.#gatheredFrames = blockSize;
    const inputLatency = input > 0 ? (input + this.#gatheredFrames) / sampleRate : 0;
    return (this.#info = Object.freeze({ ...info, inputLatency, outputLatency: output / sampleRate }));
  }

  #onEvent(name: string, values: unknown[]): boolean {
    const [text, detail] = values as string[];
    const [first, second, third, fourth, fifth, sixth, seventh] = values as number[];
    if (name === '/ring') this.engine.ringProgressed(first);
    else if (name === '/xrun') this.#listener?.event({ type: 'xrun', count: first });
    else if (name === '/stall') this.#listener?.event({ type: 'stall', seconds: first });
    else if (name === '/drop')
      this.#listener?.event({ type: 'drop', triggers: first, logLines: second, notices: third });
    else if (name === '/deviceLost') this.#listener?.event({ type: 'deviceLost', reason: text });
    else if (name === '/deviceRestored') this.#listener?.event({ type: 'deviceRestored' });
    else if (name === '/period') this.#info &&= this.#setInfo({ ...this.#info, periodSize: first });
    else if (name === '/latency') this.#changeLatency(text, second, third);
    else if (name === '/deviceFault')
      this.#listener?.fail(0, { code: 'DEVICE_UNAVAILABLE', address: '', message: text, muted: false });
    else if (name === '/fileWarning') warnAboutFile(text);
    else if (name === '/quit') this.#stop();
    else if (name === '/bootFailed') this.#bootError = new ScsynthError(text as ErrorCode, detail);
    else if (name === '/booted') {
      const { blockSize, inputs, outputs, audioBuses, controlBuses, buffers, maxNodes, threads } = this.#settings;
      const device = { driver: text as ServerInfo['driver'], device: detail, sampleRate: third, periodSize: fourth };
      const sizes = { blockSize, inputs, outputs, audioBuses, controlBuses, buffers, maxNodes, threads };
      this.#deviceLatency = [sixth, seventh];
      this.#setInfo({ engine: 'embedded', ...device, ...sizes, realtimePriority: fifth === 1 });
      this.#onBooted();
    } else if (name === '/closed') {
      this.#end();
      this.#onBooted(this.#bootError);
      this.#onClosed();
      if (!this.#closing) this.#listener?.closed();
    }
    return this.#endTime === undefined;
  }
}
