import { accessOf } from '../server/access.js';
import { ScsynthError } from '../errors/index.js';
import type { Server } from '../server/index.js';
import { isWorkingOnFiles } from '../soundfile/native.js';
import type { BuildFunction } from './types.js';

const SOUND_EVENTS = ['trigger', 'reply', 'node', 'message'] as const;
const POLL_MS = 2;
/** For a listener or a stream, which is more often left for later than waited for. */
const SHORT_WAIT_MS = 1000;
/** For a timer, socket or process that began during the build, and may have nothing to do with it. */
const LONG_WAIT_MS = 10_000;

/** Whether JavaScript may want to answer something in the sound, such as a synth's end or a trigger. */
export function isListening(server: Server): boolean {
  return accessOf(server).isSoundAwaited || SOUND_EVENTS.some((event) => server.listenerCount(event) > 0);
}

/** How many of each kind of thing keep this process alive. */
function activeResources(): Map<string, number> {
  const counts = new Map<string, number>();
  for (const kind of process.getActiveResourcesInfo()) counts.set(kind, (counts.get(kind) ?? 0) + 1);
  counts.delete('Immediate');
  // The standard streams are listed from their first use on.
  counts.delete('TTYWrap');
  counts.delete('PipeWrap');
  return counts;
}

/**
 * Nothing tells what a promise waits for. So time runs for a pending build only while something waits on the server's
 * clock, and nothing else is under way that could wake the build instead: reading a file must take no time.
 */
class Waiter {
  readonly #server: Server;
  readonly #period: number;
  #usual = activeResources();
  #stuckSince = performance.now();
  #trustsListeners = false;

  constructor(server: Server, period: number) {
    this.#server = server;
    this.#period = period;
  }

  /** How many frames may pass now, if any. */
  framesToRun(): number {
    const { info, nextTimerTime, isSoundAwaited, hasOpenRequest, offline, now } = accessOf(this.#server);
    if (offline.endTime !== undefined || !this.#isEngineIdle()) return this.#notStuck(0);
    const hasOnce = SOUND_EVENTS.some((event) => this.#server.rawListeners(event).some((each) => 'listener' in each));
    // With the engine idle, every open request is in a bundle.
    const needsSound = isSoundAwaited || hasOnce || hasOpenRequest;
    // One hook is the render's own.
    const mayNeedSound = isListening(this.#server) || offline.hooks.size > 1;
    const needsTimer = nextTimerTime < Infinity;
    if (!needsSound && !needsTimer && !mayNeedSound) return this.#notStuck(0);
    if (!this.#hasWaitedEnough(needsSound || needsTimer)) return 0;
    const frames = needsSound || mayNeedSound ? this.#period : (nextTimerTime - now) * info.sampleRate;
    return this.#notStuck(Math.max(1, Math.ceil(frames / info.blockSize - 1e-7)) * info.blockSize);
  }

  #notStuck(frames: number): number {
    this.#stuckSince = performance.now();
    return frames;
  }

  #hasWaitedEnough(isSure: boolean): boolean {
    const waited = performance.now() - this.#stuckSince;
    const active = activeResources();
    const isBusy = ([kind, count]: [string, number]): boolean =>
      count > (kind.includes('Req') && waited < SHORT_WAIT_MS ? 0 : (this.#usual.get(kind) ?? 0));
    if (isWorkingOnFiles() || [...active].some(isBusy)) {
      if (waited < LONG_WAIT_MS) return false;
      this.#usual = active;
      const message =
        `The build function has waited ${LONG_WAIT_MS / 1000} s, perhaps for sound, so time now runs. ` +
        'Await other work before starting synths and clocks, or move time yourself with server.advance().';
      process.emitWarning(new ScsynthError('TIMEOUT', message));
    }
    return isSure || (this.#trustsListeners ||= waited >= SHORT_WAIT_MS);
  }

  /** Two readings, since a reply is queued before its command leaves. */
  #isEngineIdle(): boolean {
    const { commandQueueBytes, pendingJobs, queuedBytes } = this.#server.metrics();
    return commandQueueBytes + pendingJobs + queuedBytes === 0 && this.#server.metrics().replyQueueBytes === 0;
  }
}

/**
 * Calls `build` and waits for it, but lets time run, up to `lastFrame`, while it waits for what only time can bring.
 * Gives false if it is still waiting then. It is left to find that the server has quit. It can answer the sound
 * after each `period` frames.
 */
export async function awaitBuild(
  server: Server,
  build: BuildFunction,
  lastFrame: number,
  period: number,
): Promise<boolean> {
  const access = accessOf(server);
  const waiter = new Waiter(server, period);
  let isSettled = false;
  let wake = (): void => {};
  const built = (async () => build(server))();
  const settle = (): void => {
    isSettled = true;
    wake();
  };
  built.then(settle, settle);
  for (;;) {
    await new Promise<void>((resolve) => (isSettled ? resolve() : setImmediate((wake = resolve))));
    if (isSettled) return built.then(() => true);
    // The build has called quit(), and there is no engine left to ask.
    if (server.state !== 'running') break;
    const left = lastFrame - Math.round(access.now * access.info.sampleRate);
    const frames = waiter.framesToRun();
    if (frames > 0 && left <= 0) break;
    if (frames > 0) await access.offline.run(Math.min(frames, left));
    // Unreferenced, or a render beside this one would take it for work under way.
    else await new Promise<void>((resolve) => setTimeout((wake = resolve), POLL_MS).unref());
  }
  built.catch((error) => error?.code === 'SERVER_QUIT' || process.emitWarning(error));
  return false;
}
