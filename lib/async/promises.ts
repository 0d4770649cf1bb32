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

/** Turns a throw into a rejection. Unlike an async function it gives the very promise, which may be `handled`. */
export function attempt<T>(start: () => Promise<T>): Promise<T> {
  try {
    return start();
  } catch (error) {
    return Promise.reject(error);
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
