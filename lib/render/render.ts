import { accessOf, type ChunkHook, LATEST_TIME } from '../server/access.js';
import { boot, type BootOptions } from '../boot/index.js';
import { BOOT_OPTION_NAMES, resolveSettings } from '../boot/options.js';
import {
  abortedError,
  checkBoolean,
  checkFunction,
  checkNumber,
  checkOptions,
  checkSignal,
  invalidArgument,
  ScsynthError,
} from '../errors/index.js';
import { Score } from '../score/score.js';
import type { Server, Sound } from '../server/index.js';
import type { WrittenSound } from '../soundfile/types.js';
import { awaitBuild, isListening } from '../score/await-build.js';
import { checkInputFits, type Input, openInput } from './input.js';
import { openOutput, type Output } from './output.js';
import type { BuildFunction } from '../score/types.js';
import type { RenderToOptions } from './types.js';

const OWN_OPTIONS = ['duration', 'input', 'output', 'format', 'sampleFormat', 'strict', 'onProgress'];
const OPTION_NAMES = [...BOOT_OPTION_NAMES, ...OWN_OPTIONS];
const PROGRESS_FRAMES = 32768;

type Options = Partial<RenderToOptions>;
type Piece = BuildFunction | Score;

function checkArguments(options: Options, piece: Piece): void {
  checkOptions('render', options, OPTION_NAMES);
  const { driver = 'offline', strict = false, onProgress, duration, input, signal } = options;
  if (typeof piece !== 'function' && !(piece instanceof Score)) {
    throw invalidArgument('the second argument of render', 'a function or a Score', piece);
  }
  if (driver !== 'offline') throw invalidArgument('the driver of render', "'offline' or none", driver);
  checkBoolean('strict', strict);
  if (onProgress !== undefined) checkFunction('onProgress', onProgress);
  if (duration !== undefined || (input === undefined && typeof piece === 'function')) {
    checkNumber('duration, in seconds', duration, 0, LATEST_TIME);
  }
  checkSignal('The render', signal);
}

function bootOptionsOf(options: Options, piece: Piece, input: Input | undefined): BootOptions {
  const score = piece instanceof Score ? piece : undefined;
  return {
    ...Object.fromEntries(Object.entries(options).filter(([name]) => !OWN_OPTIONS.includes(name))),
    driver: 'offline',
    sampleRate: options.sampleRate ?? input?.sampleRate ?? score?.sampleRate,
    blockSize: options.blockSize ?? score?.blockSize,
    inputs: options.inputs ?? input?.channels,
  };
}

/** Joins the input and the output to every run of the server, those that `build` makes itself included. */
class Passage implements ChunkHook {
  readonly #server: Server;
  readonly #frames: number;
  readonly #input: Input | undefined;
  readonly #output: Output;
  readonly #onProgress: Options['onProgress'];
  position = 0;
  #reported = 0;

  constructor(
    server: Server,
    frames: number,
    readonly period: number,
    input: Input | undefined,
    output: Output,
    onProgress: Options['onProgress'],
  ) {
    this.#server = server;
    this.#frames = frames;
    this.#input = input;
    this.#output = output;
    this.#onProgress = onProgress;
  }

  /** An answer to the sound comes within a period, as it would live. */
  get maxFrames(): number {
    return isListening(this.#server) ? this.period : Infinity;
  }

  async before(_frames: number, inputs: Float32Array[]): Promise<void> {
    const { position } = this;
    const input = this.#input;
    if (!input || position >= input.frames) return;
    const { blockSize } = this.#server.info;
    if (position % blockSize !== 0) {
      const message = `In a render with an input, advance() must move by whole blocks of ${blockSize} frames`;
      throw new ScsynthError('INVALID_ARGUMENT', message);
    }
    await input.readInto(inputs, position);
  }

  async after(frames: number, outputs: Float32Array[]): Promise<void> {
    const wanted = Math.min(frames, this.#frames - this.position);
    this.position += frames;
    if (wanted <= 0) return;
    await this.#output.write(wanted === frames ? outputs : outputs.map((samples) => samples.subarray(0, wanted)));
    const done = Math.min(this.position, this.#frames);
    if (done < this.#frames && done - this.#reported < PROGRESS_FRAMES) return;
    this.#reported = done;
    const { sampleRate } = this.#server.info;
    this.#onProgress?.({ time: done / sampleRate, duration: this.#frames / sampleRate, fraction: done / this.#frames });
  }
}

/** Settles as `work` does, or rejects sooner for a signal or, if strict, a failed command. */
function interruptible<T>(work: () => Promise<T>, { signal, strict }: Options, server?: Server): Promise<T> {
  checkSignal('The render', signal);
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(abortedError('The render', signal!));
    signal?.addEventListener('abort', abort);
    if (strict) server?.on('fail', reject);
    void work()
      .then(resolve, reject)
      .finally(() => signal?.removeEventListener('abort', abort));
  });
}

async function play(server: Server, piece: Piece, passage: Passage, frames: number): Promise<void> {
  const { offline } = accessOf(server);
  offline.hooks.add(passage);
  if (piece instanceof Score) (await import('../score/stream-out.js')).streamOut(piece, accessOf(server), frames);
  else await awaitBuild(server, piece, frames, passage.period);
  if (server.state !== 'running') {
    throw new ScsynthError('SERVER_QUIT', 'The server quit before the render was done. Leave quit() to render.');
  }
  // Behind any advance() that the build did not await.
  if (offline.endTime !== undefined || passage.position === 0) await offline.run(0);
  await offline.run(Math.max(0, frames - passage.position));
}

export async function renderPiece(options: Options, piece: Piece): Promise<Sound | WrittenSound> {
  checkArguments(options, piece);
  const input = options.input === undefined ? undefined : await openInput(options.input);
  let output: Output | undefined;
  try {
    const bootOptions = bootOptionsOf(options, piece, input);
    const settings = resolveSettings(bootOptions);
    if (input) checkInputFits(input, settings.sampleRate, settings.inputs);
    const natural = (): number => (piece instanceof Score ? piece.frames(settings) : input!.frames);
    const frames = options.duration === undefined ? natural() : Math.round(options.duration * settings.sampleRate);
    output = await openOutput(options, settings, frames);
    const server = await boot(bootOptions);
    try {
      const passage = new Passage(server, frames, settings.periodSize, input, output, options.onProgress);
      await interruptible(() => play(server, piece, passage, frames), options, server);
    } finally {
      await server.quit();
    }
    // A stream may never take its last bytes, whereas a file that has been renamed cannot be called back.
    const finish = output.finish.bind(output);
    checkSignal('The render', options.signal);
    const isStream = typeof options.output === 'object' && !(options.output instanceof URL);
    return await (isStream ? interruptible(finish, options) : finish());
  } catch (error) {
    await output?.abandon(error as Error);
    throw error;
  } finally {
    await input?.close();
  }
}
