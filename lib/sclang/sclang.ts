import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SerialQueue } from '../async/serial-queue.js';
import {
  abortedError,
  checkFunction,
  checkNumber,
  checkOptions,
  checkSignal,
  invalidArgument,
  ScsynthError,
} from '../errors/index.js';
import { checkPath } from '../files/check-path.js';
import type { SynthDef } from '../synthdef/format/index.js';
import { usualExecutable, writeConfig } from './installation.js';
import { Interpreter } from './interpreter.js';
import { type JsonValue, type Evaluation, readEvaluation, type Request, writeRequest } from './request.js';
import { prepareProgram } from './source/program.js';
import { checkSource, readSource } from './source/read.js';

const SECONDS = { start: 120, run: 30, wait: 2, most: 2e6 };

export const START_OPTIONS = ['executable', 'includePaths', 'onLog'];

/** How sclang is started. */
export interface SclangOptions {
  /** `SCLANG_PATH`, or else `sclang` on the `PATH`, unless given. */
  readonly executable?: string | URL;
  /** Folders of classes, besides those of the user's own configuration. */
  readonly includePaths?: readonly (string | URL)[];
  /** Gets each line that the code posts. */
  readonly onLog?: (line: string) => void;
}

/** How long code may run. When it is stopped, sclang is ended. */
export interface EvaluateOptions {
  /** Seconds, not counting the start of sclang: 30. */
  readonly timeout?: number;
  readonly signal?: AbortSignal;
}

/** How long a file may take to make its definitions. */
export interface CompileOptions extends EvaluateOptions {
  /** The most seconds to wait for routines that the code has started, in case they make definitions: 2. */
  readonly waitForRoutines?: number;
}

export function checkRunOptions(owner: string, options: CompileOptions): void {
  checkOptions(owner, options, owner === 'evaluate' ? ['timeout', 'signal'] : ['timeout', 'signal', 'waitForRoutines']);
  checkNumber('timeout', options.timeout ?? SECONDS.run, 0, SECONDS.most);
  checkNumber('waitForRoutines', options.waitForRoutines ?? 0, 0, SECONDS.most);
  checkSignal(owner, options.signal);
}

/** A running sclang, which saves the seconds that each start takes. Calls run in turn, and share its variables. */
export class Sclang implements AsyncDisposable {
  readonly #options: { executable: string; includePaths: string[]; onLog: SclangOptions['onLog'] };
  readonly #quitting = new AbortController();
  #running: { interpreter: Interpreter; folder: string } | undefined;
  readonly #queue = new SerialQueue();

  /** @internal It starts the process when first needed. */
  constructor(options: SclangOptions = {}) {
    checkOptions('sclang', options, START_OPTIONS);
    const { executable = usualExecutable(), includePaths = [], onLog } = options;
    // A bare name is left for the system to find on the PATH.
    const program =
      typeof executable === 'string' && /^[^\0/]+$/.test(executable) ? executable : checkPath('executable', executable);
    if (!Array.isArray(includePaths)) throw invalidArgument('includePaths', 'an array of paths', includePaths);
    if (onLog !== undefined) checkFunction('onLog', onLog);
    this.#options = {
      executable: program,
      onLog,
      includePaths: includePaths.map((path) => checkPath('includePaths', path)),
    };
  }

  /** Runs code, and gives the value of its last expression. */
  async evaluate(source: string, options: EvaluateOptions = {}): Promise<JsonValue> {
    checkRunOptions('evaluate', options);
    const request = { program: prepareProgram(checkSource(source), undefined), file: undefined, wait: undefined };
    return (await this.#inTurn(options, () => this.#run(request, options))).value;
  }

  /** Runs code with no server, and gives every definition that it makes. */
  async compile(source: string, options: CompileOptions = {}): Promise<SynthDef[]> {
    checkRunOptions('compile', options);
    return this.#compile(() => checkSource(source), undefined, options);
  }

  /** `compile` for a `.scd` file. */
  async compileFile(path: string | URL, options: CompileOptions = {}): Promise<SynthDef[]> {
    checkRunOptions('compileFile', options);
    return this.compileNoting(checkPath('path', path), options, undefined);
  }

  /** @internal Adds the files that it loads to `loaded`. */
  compileNoting(file: string, options: CompileOptions, loaded: Set<string> | undefined): Promise<SynthDef[]> {
    return this.#compile(() => readSource(file), file, options, loaded);
  }

  /** @internal */
  async start(signal: AbortSignal | undefined): Promise<void> {
    await this.#inTurn({ signal }, () => this.#started(signal));
  }

  /** Ends sclang, and rejects the calls under way. It may be called twice. */
  async quit(): Promise<void> {
    this.#quitting.abort(new ScsynthError('INVALID_STATE', 'This sclang has quit'));
    await this.#queue.idle;
    await this.#running?.interpreter.kill(this.#quitting.signal.reason as Error);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.quit();
  }

  #compile(
    read: () => string | Promise<string>,
    file: string | undefined,
    options: CompileOptions,
    loaded?: Set<string>,
  ) {
    const wait = options.waitForRoutines ?? Math.min(SECONDS.wait, (options.timeout ?? SECONDS.run) / 2);
    return this.#inTurn(options, async () => {
      const program = prepareProgram(await read(), file);
      return (await this.#run({ program, file, wait, loaded }, options)).defs;
    });
  }

  /** A call that is aborted while it waits leaves the queue without harming the one that runs. */
  #inTurn<Result>({ signal }: EvaluateOptions, work: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const leave = (): void => reject(abortedError('The sclang call', signal!));
      if (signal?.aborted) return leave();
      signal?.addEventListener('abort', leave, { once: true });
      void this.#queue.add(async () => {
        signal?.removeEventListener('abort', leave);
        if (this.#quitting.signal.aborted) reject(this.#quitting.signal.reason as Error);
        else if (!signal?.aborted) await work().then(resolve, reject);
      });
    });
  }

  async #started(signal: AbortSignal | undefined): Promise<{ interpreter: Interpreter; folder: string }> {
    if (this.#running?.interpreter.isAlive) return this.#running;
    const folder = await mkdtemp(join(tmpdir(), 'node-scsynth-sclang-'));
    const config = await writeConfig(folder, this.#options.includePaths).catch(async (error: unknown) => {
      await rm(folder, { recursive: true, force: true });
      throw error;
    });
    const interpreter = new Interpreter({ ...this.#options, config, folder });
    this.#running = { interpreter, folder };
    await this.#limit(interpreter, interpreter.signalled(), 'start', { timeout: SECONDS.start, signal });
    return this.#running;
  }

  async #run(request: Request, options: EvaluateOptions): Promise<Evaluation> {
    const { interpreter, folder } = await this.#started(options.signal);
    await writeRequest(folder, request);
    await this.#limit(interpreter, interpreter.run(), `finish ${request.file ?? 'the code'}`, options);
    return readEvaluation(folder, request, interpreter.output);
  }

  async #limit(interpreter: Interpreter, work: Promise<void>, task: string, options: EvaluateOptions): Promise<void> {
    const { timeout = SECONDS.run, signal } = options;
    const quitting = this.#quitting.signal;
    const late = `sclang did not ${task} within ${timeout} seconds, and was ended`;
    const timer = setTimeout(() => void interpreter.kill(new ScsynthError('TIMEOUT', late)), timeout * 1000);
    const stop = (): void =>
      void interpreter.kill(signal?.aborted ? abortedError('The sclang call', signal) : (quitting.reason as Error));
    for (const each of [signal, quitting]) each?.addEventListener('abort', stop);
    if (signal?.aborted || quitting.aborted) stop();
    try {
      await work;
    } catch (error) {
      await interpreter.ended;
      throw error;
    } finally {
      clearTimeout(timer);
      for (const each of [signal, quitting]) each?.removeEventListener('abort', stop);
    }
  }
}
