import { EventEmitter } from 'node:events';
import { stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { invalidArgument, type ScsynthError } from '../errors/index.js';
import { checkPath } from '../files/check-path.js';
import { Server } from '../server/index.js';
import type { SynthDef } from '../synthdef/format/index.js';
import { sclangFor } from './calls.js';
import { checkRunOptions, type CompileOptions, type Sclang, type SclangOptions } from './sclang.js';

/** Polling sees every way of saving: in place, by renaming, through a link, on a network share. */
const POLL_MILLISECONDS = 100;

/** What `watch` takes. Its `signal` closes the watcher. */
export interface WatchOptions extends SclangOptions, CompileOptions {
  /** Loads the definitions into this server each time. The watcher closes when it has quit. */
  readonly server?: Server;
}

/** The events of a `Watcher`, with their arguments. */
export interface WatcherEvents {
  /** The file has been compiled, and loaded if there is a server. */
  load: [defs: SynthDef[]];
  /** The file has an error. The earlier definitions stay, and watching goes on. With no listener it is a warning. */
  fail: [error: ScsynthError];
  /** Watching is over, by `close`, by the signal or because the server has quit. */
  close: [];
}

async function stampOf(path: string): Promise<string> {
  const info = await stat(path).catch(() => undefined);
  return info ? `${info.ino} ${info.size} ${info.mtimeMs} ${info.ctimeMs}` : 'missing';
}

async function stampsOf(paths: Iterable<string>): Promise<Map<string, string>> {
  return new Map(await Promise.all(Array.from(paths, async (path) => [path, await stampOf(path)] as const)));
}

/** Compiles a file whenever it, or a file that it loads, has changed. */
export class Watcher extends EventEmitter<WatcherEvents> implements AsyncDisposable {
  readonly #sclang: Sclang;
  readonly #server: Server | undefined;
  readonly #signal: AbortSignal | undefined;
  readonly #done: Promise<void>;
  #isClosed = false;

  /** @internal */
  constructor(path: string | URL, options: WatchOptions) {
    super();
    const [sclang, { server, ...limits }] = sclangFor('watch', options, [
      'server',
      'timeout',
      'waitForRoutines',
      'signal',
    ]);
    checkRunOptions('watch', limits);
    if (server !== undefined && !(server instanceof Server)) throw invalidArgument('server', 'a Server', server);
    this.#sclang = sclang;
    this.#server = server;
    this.#signal = limits.signal;
    this.#done = this.#follow(checkPath('path', path), limits).finally(async () => {
      await sclang.quit();
      queueMicrotask(() => this.emit('close'));
    });
  }

  /** Stops watching, and ends sclang. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#sclang.quit();
    await this.#done;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  get #isOpen(): boolean {
    return !this.#isClosed && !this.#signal?.aborted && this.#server?.state !== 'stopped';
  }

  async #follow(file: string, limits: CompileOptions): Promise<void> {
    let seen = await stampsOf([file]);
    while (this.#isOpen) {
      const loaded = new Set([file]);
      await this.#reload(file, limits, loaded);
      // Stamps from before the compilation count, so that a save during it is not missed.
      const compiled = new Map([...(await stampsOf(loaded))].map(([path, stamp]) => [path, seen.get(path) ?? stamp]));
      seen = await this.#nextChange(compiled);
    }
  }

  /** Waits until the files differ, and have then stood still for one poll: an editor may be halfway through saving. */
  async #nextChange(compiled: Map<string, string>): Promise<Map<string, string>> {
    let last = compiled;
    while (this.#isOpen) {
      await sleep(POLL_MILLISECONDS);
      const now = await stampsOf(compiled.keys());
      const differsFrom = (other: Map<string, string>): boolean =>
        [...now].some(([path, stamp]) => other.get(path) !== stamp);
      if (differsFrom(compiled) && !differsFrom(last)) break;
      last = now;
    }
    return last;
  }

  async #reload(file: string, limits: CompileOptions, loaded: Set<string>): Promise<void> {
    let report: () => unknown;
    try {
      const defs = await this.#sclang.compileNoting(file, limits, loaded);
      if (this.#isOpen) await this.#server?.load(defs);
      report = () => this.emit('load', defs);
    } catch (error) {
      report = () => this.emit('fail', error as ScsynthError) || process.emitWarning(error as Error);
    }
    if (this.#isOpen) queueMicrotask(report);
  }
}

/** Compiles a `.scd` file now and after each change, in one sclang. It keeps the process alive until it is closed. */
export function watch(path: string | URL, options: WatchOptions = {}): Watcher {
  return new Watcher(path, options);
}
