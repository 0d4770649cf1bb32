import { abortedError, checkNumber, checkOptions, checkSignal, ScsynthError } from '../../errors/index.js';
import { deferred, handled } from '../../async/promises.js';
import { Timers } from '../../async/timers.js';

/** When to stop waiting for a reply. The command itself is not withdrawn. */
export interface RequestOptions {
  /** Seconds of real time. There is no limit unless given. */
  readonly timeout?: number;
  readonly signal?: AbortSignal;
}

const REQUEST_OPTIONS = ['timeout', 'signal'];

const realTime = (): number => performance.now() / 1000;

/** Checks the options of a call that waits. `others` are the names that it takes besides. */
export function checkRequestOptions(
  what: string,
  options: RequestOptions | undefined,
  others?: readonly string[],
): void {
  if (options === undefined) return;
  checkOptions(what, options, others ? [...others, ...REQUEST_OPTIONS] : REQUEST_OPTIONS);
  if (options.timeout !== undefined && options.timeout !== Infinity) checkNumber('timeout', options.timeout, 0);
  checkSignal(what, options.signal);
}

/** Parts the options of a wait from those of its command. */
export function splitOptions<Options extends RequestOptions>(
  what: string,
  options: Options,
  others: readonly string[],
): [own: Omit<Options, keyof RequestOptions>, wait: RequestOptions] {
  checkRequestOptions(what, options, others);
  const { timeout, signal, ...own } = options;
  return [own, { timeout, signal }];
}

/** Watches timeouts and signals, with one timer in all and one listener on each signal. */
export class Deadlines {
  readonly #deadlines = new Timers(realTime, true);
  readonly #signals = new Map<AbortSignal, { waiting: Set<() => void>; listener: () => void }>();

  /** Calls `giveUp` if the wait should end. Gives the function that stops watching. */
  watch(what: string, { timeout, signal }: RequestOptions, giveUp: (error: ScsynthError) => void): () => void {
    const expire = (): void => giveUp(new ScsynthError('TIMEOUT', `${what} got no answer within ${timeout} s`));
    const timer = timeout === undefined ? undefined : this.#deadlines.add(realTime() + timeout, expire);
    const unlisten = signal && this.#listen(signal, () => giveUp(abortedError(what, signal)));
    return () => {
      timer?.cancel();
      unlisten?.();
    };
  }

  /** The promise to hand out for work of several steps. After a timeout or an abort the work goes on. */
  limit<T>(what: string, options: RequestOptions | undefined, work: Promise<T>, onGiveUp?: () => void): Promise<T> {
    const { promise, resolve, reject } = deferred<T>();
    const stop = this.watch(what, options ?? {}, (error) => {
      stop();
      onGiveUp?.();
      reject(error);
    });
    const fail = (error?: ScsynthError): void => {
      // As with a single request, a quit or a cancelled bundle must not bring the program down.
      if (error?.code === 'SERVER_QUIT' || error?.code === 'ABORTED') void handled(promise);
      reject(error);
    };
    void work.finally(stop).then(resolve, fail);
    return promise;
  }

  close(): void {
    this.#deadlines.close();
  }

  #listen(signal: AbortSignal, abort: () => void): () => void {
    if (!this.#signals.has(signal)) {
      const waiting = new Set<() => void>();
      const listener = (): void => waiting.forEach((each) => each());
      this.#signals.set(signal, { waiting, listener });
      signal.addEventListener('abort', listener);
    }
    const { waiting, listener } = this.#signals.get(signal)!;
    waiting.add(abort);
    return () => {
      if (!waiting.delete(abort) || waiting.size > 0) return;
      this.#signals.delete(signal);
      signal.removeEventListener('abort', listener);
    };
  }
}
