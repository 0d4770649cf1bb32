import { type ChildProcess, fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { guardAgainstOrphan } from '../../async/orphan-guard.js';
import { deferred, guarded, ignore } from '../../async/promises.js';
import { bundled } from '../../boot/load-failure.js';
import type { EngineSettings } from '../../boot/options.js';
import { abortedError, checkSignal, ScsynthError } from '../../errors/index.js';
import { warnAboutFile } from '../../files/file-warning.js';
import type { EngineMetrics } from '../../server/protocol/embedded-engine.js';
import {
  entriesOf,
  type IdSpace,
  SECONDS_BUNDLE_MARK,
  type ServerInfo,
  type Transport,
  type TransportListener,
} from '../../server/protocol/transport.js';
import { type EngineState, type Happening, type Order, type Report, systemSeconds } from './messages.js';
import { RelayedEngine } from './relayed-engine.js';

/** Live, a bundle that is due sooner than this cannot be cancelled, since the word might not arrive in time. */
const CANCEL_SECONDS = 0.1;
/** How long a process may take to end, which one with a plugin in an endless loop never would. */
const CLOSE_WAIT_MS = 15_000;

/** Our own engine in a child process, which cannot outlive this one. */
export class ChildTransport implements Transport {
  readonly engine: RelayedEngine;
  readonly holdsGates = true;
  ids!: IdSpace;
  info!: ServerInfo;
  readonly #settings: EngineSettings;
  readonly #child: ChildProcess;
  readonly #booted = deferred();
  readonly #gone = deferred();
  /** When each bundle that may still be cancelled is due, by its tag. */
  readonly #bundleTimes = new Map<number, number>();
  /** The number of the order that last wrote each control bus, until the child has taken it. */
  readonly #writtenBuses = new Map<number, number>();
  readonly #bootLog: string[] = [];
  #listener: TransportListener | undefined;
  #state!: EngineState;
  #now = 0;
  /** Offline: the frames that have been asked for. */
  #frames = 0;
  #ordersSent = 0;
  /** The number of the last order that gives the engine work. */
  #lastWork = 0;
  #bytesWritten = 0;
  #isClosing = false;
  #hasEnded = false;
  #hasSaidGoodbye = false;

  private constructor(settings: EngineSettings) {
    this.#settings = settings;
    this.engine = new RelayedEngine(
      (order) => this.#send(order),
      () => this.#metrics(),
      settings.controlBuses,
    );
    // Detached, so that Ctrl-C is the application's to handle. Its flags for Node, such as --inspect, are its own too.
    const child = (this.#child = fork(fileURLToPath(new URL('main.js', import.meta.url)), {
      detached: true,
      env: { ...process.env, NODE_OPTIONS: '' },
      execArgv: ['--no-warnings'],
      serialization: 'advanced',
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    }));
    const guard = child.pid === undefined ? undefined : guardAgainstOrphan(child.pid);
    child.on('message', (report: Report) => this.#hear(report));
    child.on('error', ({ message }) => this.#end(`could not be started: ${message}`));
    child.on('close', (code, signal) => {
      guard?.cancel();
      this.#end(signal ? `was ended by ${signal}` : `exited with code ${code}`);
    });
    if (child.connected) this.#send(['boot', settings]);
  }

  static async open(settings: EngineSettings, signal?: AbortSignal): Promise<ChildTransport> {
    checkSignal('boot', signal);
    if (!import.meta.url?.includes('/separate/child/')) throw bundled();
    const transport = new ChildTransport(settings);
    const abort = (): void => transport.#booted.reject(abortedError('boot', signal!));
    signal?.addEventListener('abort', abort);
    try {
      await transport.#booted.promise;
      return transport;
    } catch (error) {
      transport.#child.kill('SIGKILL');
      await transport.#gone.promise;
      throw error;
    } finally {
      signal?.removeEventListener('abort', abort);
    }
  }

  /** Live, it runs on from the last report, and never goes back. */
  get now(): number {
    const { now, readAt } = this.#state;
    if (!this.#isLive) return now;
    if (!this.#hasEnded) this.#now = Math.max(this.#now, now + systemSeconds() - readAt);
    return this.#now;
  }

  get queuedBytes(): number {
    return this.#bytesWritten - (this.#state?.bytesTaken ?? 0);
  }

  get #isLive(): boolean {
    return this.#settings.driver !== 'offline';
  }

  listen(listener: TransportListener): void {
    this.#listener = listener;
  }

  /** What was logged while booting. Call it once the user has had the chance to listen. */
  replayBootLog(): void {
    for (const line of this.#bootLog.splice(0)) this.#listener?.log(line);
  }

  write(batch: Uint8Array): void {
    if (this.#hasEnded) return;
    for (const { tag, payload } of entriesOf(Buffer.from(batch.buffer, batch.byteOffset, batch.length))) {
      if (tag > 0 && payload.toString('latin1', 0, SECONDS_BUNDLE_MARK.length) === SECONDS_BUNDLE_MARK)
        this.#bundleTimes.set(tag, payload.readDoubleBE(8));
    }
    this.#bytesWritten += batch.length;
    this.#send(['write', batch]);
  }

  /** The answer cannot wait for the other process, so it goes by the bundle's time. */
  cancel(tag: number): boolean {
    const time = this.#bundleTimes.get(tag);
    if (time === undefined || this.#hasEnded) return false;
    const { sampleRate, blockSize } = this.info;
    const computed = Math.ceil(this.#frames / blockSize) * blockSize;
    if (this.#isLive ? time < this.now + CANCEL_SECONDS : Math.round(time * sampleRate) < computed) return false;
    this.#bundleTimes.delete(tag);
    this.#send(['cancel', tag]);
    return true;
  }

  ref(): void {
    this.#child.ref();
    // Bun's channel has neither method, and goes by its process.
    this.#child.channel?.ref?.();
  }

  unref(): void {
    if (this.#isClosing) return;
    this.#child.unref();
    this.#child.channel?.unref?.();
  }

  async close(): Promise<void> {
    if (!this.#isClosing) this.#send(['close']);
    this.#isClosing = true;
    this.ref();
    const timer = setTimeout(() => this.#child.kill('SIGKILL'), CLOSE_WAIT_MS);
    await this.#gone.promise;
    clearTimeout(timer);
  }

  reopen(): Promise<Transport> {
    return ChildTransport.open(this.#settings);
  }

  /** Writes to `ControlBus.values` go first, since on the embedded engine they take effect at once. */
  #send(order?: Order): void {
    const changes = this.engine.takeControlChanges();
    if (changes.length > 0) this.#post(['controls', changes]);
    for (const [bus] of changes) this.#writtenBuses.set(bus, this.#ordersSent);
    if (order) this.#post(order);
  }

  #post(order: Order): void {
    if (this.#hasEnded) return;
    this.#ordersSent++;
    if (order[0] !== 'ring') this.#lastWork = this.#ordersSent;
    if (order[0] === 'job' && order[2][0] === 'advance') this.#frames += order[2][1];
    // If it has gone, its exit says how.
    this.#child.send(order, ignore);
  }

  #metrics(): EngineMetrics {
    const { metrics, ordersTaken } = this.#state;
    return { ...metrics, pendingJobs: metrics.pendingJobs + (ordersTaken < this.#lastWork ? 1 : 0) };
  }

  #hear({ state, controls, rings, happenings }: Report): void {
    const wasQueued = this.queuedBytes > 0;
    if (state) {
      const { periodSize, inputLatency, outputLatency } = this.info ?? {};
      const { info } = (this.#state = state);
      if (info.periodSize !== periodSize || info.inputLatency !== inputLatency || info.outputLatency !== outputLatency)
        this.info = Object.freeze({ ...info, engine: 'separate' });
    }
    if (state) this.#takeControls(controls, state.ordersTaken);
    for (const [id, update] of rings) this.engine.ringChanged(id, update, this.#isLive);
    for (const happening of happenings) guarded(() => this.#dispatch(happening));
    if (wasQueued && this.queuedBytes === 0) this.#listener?.drain();
  }

  /** A value from before our last write must not undo that. */
  #takeControls(changes: Report['controls'], ordersTaken: number): void {
    this.#send();
    for (const [bus, order] of this.#writtenBuses) if (order <= ordersTaken) this.#writtenBuses.delete(bus);
    this.engine.controlsChanged(changes.filter(([bus]) => !this.#writtenBuses.has(bus)));
  }

  #dispatch(happening: Happening): void {
    const listener = this.#listener;
    switch (happening[0]) {
      case 'booted':
        this.ids = happening[1];
        return this.#booted.resolve();
      case 'bootFailed':
        return this.#booted.reject(new ScsynthError(happening[1].code, happening[1].message));
      case 'reply':
        return listener?.reply(happening[1], happening[2], 0, happening[2].length);
      case 'notice':
        return listener?.notice(happening[1], 0, happening[1].length);
      case 'fail':
        return listener?.fail(happening[1], happening[2]);
      case 'done':
      case 'cleared':
        this.#bundleTimes.delete(happening[1]);
        return listener?.[happening[0]](happening[1]);
      case 'log':
        return listener ? listener.log(happening[1]) : void this.#bootLog.push(happening[1]);
      case 'event':
        return listener?.event(happening[1]);
      case 'warning':
        return warnAboutFile(happening[1].message);
      case 'answer':
        return this.engine.answered(happening[1], happening[2], happening[3]);
      case 'ended':
        this.#hasSaidGoodbye = true;
    }
  }

  #end(how: string): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.engine.end();
    this.#booted.reject(new ScsynthError('BOOT_FAILED', `The engine's process ${how}.`));
    this.#gone.resolve();
    const error = new ScsynthError('CONNECTION_FAILED', `The engine's process ${how}. Call reboot() to start another.`);
    if (!this.#isClosing) this.#listener?.closed(this.#hasSaidGoodbye ? undefined : error);
  }
}
