export interface Deferred<T> {
  readonly promise: Promise<T>;
  readonly resolve: (value: T) => void;
  readonly reject: (error: unknown) => void;
}

export function deferred<T = void>(): Deferred<T> {
  let resolve!: (value: T) => void;
  let reject!: (error: unknown) => void;
  const promise = new Promise<T>((yes, no) => {
    resolve = yes;
    reject = no;
  });
  return { promise, resolve, reject };
}

export function ignore(): void {}

/** The same promise, whose rejection no longer ends the process if nobody is waiting for it. */
export function handled<T>(promise: Promise<T>): Promise<T> {
  promise.catch(ignore);
  return promise;
}

function isQuit(error: unknown): boolean {
  return (error as { code?: unknown } | undefined)?.code === 'SERVER_QUIT';
}

/** A rejected promise. If a quit is the cause, it does not end the process when nobody is waiting for it. */
export function rejected(error: unknown): Promise<never> {
  const promise = Promise.reject(error);
  return isQuit(error) ? handled(promise) : promise;
}

/** The promise to hand to the application for the work of an async function, with the same regard for a quit. */
export function harmlessOnQuit<T>(work: Promise<T>): Promise<T> {
  const promise: Promise<T> = work.catch((error) => {
    if (isQuit(error)) void handled(promise);
    throw error;
  });
  return promise;
}

/** Turns a throw into a rejection. Unlike an async function it gives the very promise, which may be `handled`. */
export function attempt<T>(start: () => Promise<T>): Promise<T> {
  try {
    return start();
  } catch (error) {
    return rejected(error);
  }
}

/** Makes an error from a user's callback an uncaught exception, without losing the work that comes after it. */
export function throwLater(error: unknown): void {
  process.nextTick(() => {
    throw error;
  });
}

/** Calls a user's listeners, so that their error does not cut short the work of the caller. */
export function guarded(call: () => unknown): void {
  try {
    call();
  } catch (error) {
    throwLater(error);
  }
}
