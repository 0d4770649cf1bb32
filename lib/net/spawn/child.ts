import { type ChildProcess, spawn } from 'node:child_process';
import { rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { basename } from 'node:path';
import type { Readable } from 'node:stream';
import { guardAgainstOrphan } from '../../async/orphan-guard.js';
import { ignore } from '../../async/promises.js';
import { ScsynthError } from '../../errors/index.js';
import type { Owned } from '../remote/login/connection.js';

const KEPT_LINES = 200;
const QUOTED_LINES = 8;
const MAX_LINE_LENGTH = 4096;
/** How long its last output may take after it has gone. A program that it started may hold the pipes for ever. */
const OUTPUT_WAIT_MS = 200;

/** A server's process. It cannot outlive this one. */
export class Child implements Owned {
  readonly ended: Promise<ScsynthError | undefined>;
  readonly #name: string;
  readonly #process: ChildProcess;
  readonly #lines: string[] = [];
  #log: ((line: string) => void) | undefined;

  /** `folder` is a temporary one to run in, which goes too if this process is killed. */
  constructor(
    executable: string,
    args: string[],
    env: NodeJS.ProcessEnv,
    { port, folder, input }: { port?: number; folder?: string; input?: Readable },
  ) {
    this.#name = basename(executable);
    // Windows ends an attached child with its parent. Elsewhere it is detached, so that Ctrl-C is ours to handle.
    const detached = process.platform !== 'win32';
    const child = (this.#process = spawn(executable, args, {
      env,
      cwd: folder,
      detached,
      stdio: [input ? 'pipe' : 'ignore', 'pipe', 'pipe'],
      windowsHide: true,
    }));
    const guard = detached && child.pid ? guardAgainstOrphan(child.pid, folder) : undefined;
    // If it has gone, its exit says how.
    if (child.stdin) input?.pipe(child.stdin.on('error', ignore));
    for (const stream of [child.stdout, child.stderr]) if (stream) this.#read(stream as Socket);
    this.ended = new Promise((resolve) => {
      child.on('error', (cause) => {
        resolve(new ScsynthError('BOOT_FAILED', `${executable} could not be started: ${cause.message}`, { cause }));
      });
      child.on('exit', (code, signal) => {
        guard?.cancel();
        if (signal && port !== undefined && process.platform === 'linux') removeSharedMemory(port);
        const finish = (): void => {
          clearTimeout(timer);
          const how = signal ? `was ended by ${signal}` : `exited with code ${code}`;
          resolve(
            code === 0 ? undefined : new ScsynthError('CONNECTION_FAILED', `${this.#name} ${how}.${this.lastWords}`),
          );
        };
        const timer = setTimeout(finish, OUTPUT_WAIT_MS);
        child.on('close', finish);
      });
    });
  }

  /** To end a message with. */
  get lastWords(): string {
    const lines = this.#lines.filter((line) => line.trim() !== '').slice(-QUOTED_LINES);
    return lines.length === 0 ? '' : ` It last printed:\n${lines.join('\n')}`;
  }

  listen(log: (line: string) => void): void {
    this.#log = log;
  }

  keepAlive(keepsAlive: boolean): void {
    this.#process[keepsAlive ? 'ref' : 'unref']();
  }

  async stop(seconds: number): Promise<void> {
    const timer = setTimeout(() => this.#process.kill('SIGKILL'), seconds * 1000);
    await this.ended;
    clearTimeout(timer);
  }

  #read(stream: Socket): void {
    let rest = '';
    const take = (line: string): void => {
      if (this.#lines.push(line) > KEPT_LINES) this.#lines.shift();
      this.#log?.(line);
    };
    stream.setEncoding('utf8').unref();
    stream.on('data', (text: string) => {
      const lines = (rest + text).split(/\r?\n/);
      rest = lines.at(-1)!.length > MAX_LINE_LENGTH ? '' : lines.pop()!;
      lines.forEach(take);
    });
    stream.on('end', () => void (rest !== '' && take(rest)));
  }
}

/** A server that was killed leaves this behind. */
function removeSharedMemory(port: number): void {
  try {
    rmSync(`/dev/shm/SuperColliderServer_${port}`);
  } catch {
    // It had not come so far.
  }
}
