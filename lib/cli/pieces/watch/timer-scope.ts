import { AsyncLocalStorage, createHook } from 'node:async_hooks';

const scopes = new AsyncLocalStorage<TimerScope>();
const timers = new Map<number, { scope: TimerScope; timer: NodeJS.Timeout }>();

/** Knows the timers that some code sets, then or later, so that they can end with it. */
export class TimerScope {
  static readonly #hook = createHook({
    init(id, type, _trigger, timer) {
      const scope = type === 'Timeout' ? scopes.getStore() : undefined;
      if (!scope) return;
      timers.set(id, { scope, timer: timer as NodeJS.Timeout });
      if (scope.#isClosed) queueMicrotask(() => scope.close());
    },
    destroy: (id) => void timers.delete(id),
  });

  #isClosed = false;

  /** That of the code which is running. */
  static get current(): TimerScope | undefined {
    return scopes.getStore();
  }

  run<Result>(code: () => Result): Result {
    TimerScope.#hook.enable();
    return scopes.run(this, code);
  }

  close(): void {
    this.#isClosed = true;
    for (const { scope, timer } of timers.values()) if (scope === this) clearTimeout(timer);
  }
}
