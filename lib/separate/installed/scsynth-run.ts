import { type FileHandle, open } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import type { EngineSettings } from '../../boot/options.js';
import { ScsynthError } from '../../errors/index.js';
import { Child } from '../../net/spawn/child.js';
import { resolveSpawnOptions, type SpawnOptions } from '../../net/spawn/options.js';

export const SCORE_FILE = 'score.osc';
export const INPUT_FILE = 'input.wav';
const OUTPUT_FILE = 'output.raw';
const POLL_MS = 5;
const FAILURE = /^(FAILURE IN SERVER|\*\*\* ERROR|ERROR|exception in|File '.*' could not be opened)/;

export interface RunOptions {
  readonly scsynth: SpawnOptions;
  readonly settings: EngineSettings;
  /** It holds the score, and the input if there is one. */
  readonly folder: string;
  readonly hasInput: boolean;
}

/** The names of files are bare, since on Windows scsynth cannot open a score whose path has letters outside ASCII. */
export function startScsynth(options: RunOptions, files: { score: string; output: string }, input?: Readable): Child {
  const { scsynth, settings, folder, hasInput } = options;
  const { executable, args, env } = resolveSpawnOptions(scsynth);
  const names = [files.score, hasInput ? INPUT_FILE : '_', files.output];
  const all = [...args, '-V', '-1', '-N', ...names, String(settings.sampleRate), 'raw', 'float'];
  return new Child(executable, all, env, { folder, input });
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

  static async start(options: RunOptions, onFailure: (error: ScsynthError) => void): Promise<ScsynthRun> {
    const file = await open(join(options.folder, OUTPUT_FILE), 'w+');
    const child = startScsynth(options, { score: SCORE_FILE, output: OUTPUT_FILE });
    child.listen((line) => FAILURE.test(line) && onFailure(new ScsynthError('COMMAND_FAILED', `scsynth: ${line}`)));
    return new ScsynthRun(child, file, options.settings.outputs);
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
