import { type ChildProcess, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import type { Socket } from 'node:net';
import { guardAgainstOrphan } from '../async/orphan-guard.js';
import { ScsynthError } from '../errors/index.js';
import { installAdvice } from '../files/supercollider.js';
import { SclangError } from './sclang-error.js';

const KEPT_OUTPUT = 65536;
const BROKEN_LIBRARY = /Library has not been compiled successfully|There is a discrepancy|^error parsing/;

export interface InterpreterOptions {
  readonly executable: string;
  readonly config: string;
  /** Removed when the process has ended. */
  readonly folder: string;
  readonly onLog: ((line: string) => void) | undefined;
}

/** One sclang process. It keeps no event loop alive, and ends with this process along with all that it has started. */
export class Interpreter {
  /** The end of what it has posted since `run`. */
  output = '';
  /** Resolves once it is gone. */
  readonly ended: Promise<void>;
  readonly #child: ChildProcess;
  readonly #signal = `<${randomUUID()}>`;
  #waiting: { resolve(): void; reject(error: Error): void } | undefined;
  #failure: Error | undefined;
  #isStarting = true;

  constructor({ executable, config, folder, onLog }: InterpreterOptions) {
    const env = {
      QT_QPA_PLATFORM: process.platform === 'linux' ? 'offscreen' : undefined,
      // Qt's browser engine, which sclang starts but we never show, refuses to run as root otherwise.
      QTWEBENGINE_CHROMIUM_FLAGS: process.getuid?.() === 0 ? '--no-sandbox' : undefined,
    };
    const hasGroups = process.platform !== 'win32';
    // Any name of an editor makes it read commands from its input. Port 0 leaves 57120 to the user's own sclang.
    const child = (this.#child = spawn(executable, ['-i', 'node-scsynth', '-u', '0', '-l', config], {
      env: { ...process.env, ...env, NODE_SCSYNTH_FOLDER: folder, NODE_SCSYNTH_SIGNAL: this.#signal },
      detached: hasGroups,
      windowsHide: true,
    }));
    const guard = hasGroups && child.pid !== undefined ? guardAgainstOrphan(child.pid, folder) : undefined;
    for (const stream of [child.stdin, child.stdout, child.stderr]) {
      (stream as Socket | undefined)?.on('error', () => {}).unref();
    }
    for (const stream of [child.stdout, child.stderr]) this.#readLines(stream, onLog);
    child.unref();
    // This waits for the class library, and if that is broken gets the only sure answer that it is.
    child.stdin.write('NodeScsynth.signal;\x1b');

    this.ended = new Promise<void>((resolve) => {
      child.on('error', (cause: NodeJS.ErrnoException) => {
        const remedy = `${installAdvice('language')}, or give sclang's path as the option executable or in SCLANG_PATH`;
        this.#fail(new ScsynthError('UNSUPPORTED', `Cannot run ${executable} (${cause.code}). ${remedy}`, { cause }));
        resolve();
      });
      child.on('exit', (code, signal) => {
        this.#fail(this.#error(`sclang ended ${signal ? `by ${signal}` : `with code ${code}`} before it was done`));
        resolve();
      });
    }).then(async () => {
      await rm(folder, { recursive: true, force: true }).catch(() => {});
      guard?.trigger();
    });
  }

  get isAlive(): boolean {
    return this.#failure === undefined;
  }

  /** Resolves when the class library is ready, or the request is done. */
  signalled(): Promise<void> {
    return new Promise((resolve, reject) =>
      this.#failure ? reject(this.#failure) : (this.#waiting = { resolve, reject }),
    );
  }

  /** Runs the request that lies in the folder. */
  run(): Promise<void> {
    this.output = '';
    this.#child.stdin?.write('NodeScsynth.run;\x1b');
    return this.signalled();
  }

  /** Nothing gentler stops an endless loop. */
  kill(reason: Error): Promise<void> {
    const { pid, exitCode, signalCode } = this.#child;
    this.#fail(reason);
    this.#child.ref();
    if (pid === undefined || exitCode !== null || signalCode !== null) return this.ended;
    try {
      process.kill(-pid, 'SIGKILL');
    } catch {
      this.#child.kill('SIGKILL');
    }
    return this.ended;
  }

  #error(reason: string): SclangError {
    const detail = this.#isStarting ? (/^(ERROR|duplicate Class)[^]*/m.exec(this.output)?.[0] ?? this.output) : '';
    return new SclangError(detail ? `${reason}:\n${detail.slice(0, 1000).trimEnd()}` : reason, {}, this.output);
  }

  #fail(reason: Error): void {
    this.#failure ??= reason;
    this.#waiting?.reject(this.#failure);
  }

  #readLines(stream: ChildProcess['stdout'], onLog: InterpreterOptions['onLog']): void {
    let rest = '';
    stream?.setEncoding('utf8').on('data', (text: string) => {
      const lines = (rest + text).split(/\r?\n/);
      rest = lines.pop()!;
      if (rest.length > KEPT_OUTPUT) {
        lines.push(rest.slice(0, -this.#signal.length));
        rest = rest.slice(-this.#signal.length);
      }
      for (const line of lines) this.#take(line, onLog);
      this.output = this.output.slice(-KEPT_OUTPUT);
    });
  }

  #take(line: string, onLog: InterpreterOptions['onLog']): void {
    const isSignal = line.endsWith(this.#signal);
    const posted = isSignal ? line.slice(0, -this.#signal.length) : line;
    if (posted || !isSignal) {
      this.output += `${posted}\n`;
      if (!this.#isStarting && onLog) queueMicrotask(() => onLog(posted));
    }
    if (isSignal) this.#waiting?.resolve();
    else if (this.#isStarting && BROKEN_LIBRARY.test(line))
      void this.kill(this.#error('The class library does not compile'));
    if (isSignal) this.#isStarting = false;
  }
}
