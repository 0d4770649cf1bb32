import { type FileHandle, open } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ScsynthError } from '../../errors/index.js';
import { Child } from '../../net/spawn/child.js';
import { resolveSpawnOptions, type SpawnOptions } from '../../net/spawn/options.js';

export const SCORE_FILE = 'score.osc';
export const INPUT_FILE = 'input.wav';
const OUTPUT_FILE = 'output.raw';
const POLL_MS = 5;
const FAILURE = /^(FAILURE IN SERVER|\*\*\* ERROR|ERROR|exception in|File '.*' could not be opened)/;

interface RunOptions {
  /** It holds the score, and the input if there is one. */
  readonly folder: string;
  readonly sampleRate: number;
  readonly outputs: number;
  readonly hasInput: boolean;
  readonly onFailure: (error: ScsynthError) => void;
}

/** One run of `scsynth -N`, whose sound is read as it is written. */
export class ScsynthRun {
  readonly #child: Child;
  readonly #file: FileHandle;
  readonly #outputs: number;
  #position = 0;
  #hasEnded = false;

  private constructor(child: Child, file: FileHandle, outputs: number) {
    this.#child = child;
    this.#file = file;
    this.#outputs = outputs;
    void child.ended.then(() => (this.#hasEnded = true));
  }

  static async start(scsynth: SpawnOptions, options: RunOptions): Promise<ScsynthRun> {
    const { folder, sampleRate, outputs, hasInput, onFailure } = options;
    const { executable, args, env } = resolveSpawnOptions(scsynth);
    const file = await open(join(folder, OUTPUT_FILE), 'w+');
    // Bare names, since on Windows scsynth cannot open a score whose path has letters outside ASCII.
    const files = [SCORE_FILE, hasInput ? INPUT_FILE : '_', OUTPUT_FILE];
    const all = [...args, '-V', '-1', '-N', ...files, String(sampleRate), 'raw', 'float'];
    const child = new Child(executable, all, env, { folder });
    child.listen((line) => FAILURE.test(line) && onFailure(new ScsynthError('COMMAND_FAILED', `scsynth: ${line}`)));
    return new ScsynthRun(child, file, outputs);
  }

  /** The next frames, interleaved. */
  async read(frames: number): Promise<Float32Array> {
    const samples = new Float32Array(frames * this.#outputs);
    for (let at = 0; at < samples.byteLength;) {
      const hadEnded = this.#hasEnded;
      const { bytesRead } = await this.#file.read(samples, at, samples.byteLength - at, this.#position);
      at += bytesRead;
      this.#position += bytesRead;
      if (bytesRead > 0) continue;
      if (!hadEnded) await sleep(POLL_MS);
      else throw await this.#earlyEnd();
    }
    return samples;
  }

  /** Waits for its own end, by which it has written the files that the score asks for. */
  async finish(): Promise<void> {
    if (await this.#child.ended) throw await this.#earlyEnd();
  }

  async stop(): Promise<void> {
    await this.#child.stop(0);
    await this.#file.close();
  }

  async #earlyEnd(): Promise<ScsynthError> {
    const how = (await this.#child.ended)?.message ?? `scsynth stopped early.${this.#child.lastWords}`;
    return new ScsynthError('COMMAND_FAILED', `The render failed: ${how}`);
  }
}
