import { rmSync } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { atExit } from '../../async/at-exit.js';
import { deferred, handled, ignore } from '../../async/promises.js';
import { type EngineSettings, resolveSettings } from '../../boot/options.js';
import { abortedError, checkSignal, type ScsynthError } from '../../errors/index.js';
import { rationedWarnings } from '../../errors/warnings.js';
import type { Input } from '../../render/input.js';
import type { Output } from '../../render/output.js';
import type { Options, Piece, Plan } from '../../render/plan.js';
import { SilenceTrimmer, warnOfLimit } from '../../render/until-silent.js';
import { encodeScore } from '../../score/encode.js';
import { Score } from '../../score/score.js';
import { CHUNK_FRAMES } from '../../server/access.js';
import { FileWriter } from '../../soundfile/file-writer.js';
import { layoutOf } from '../../soundfile/formats.js';
import { recordPiece } from './record-piece.js';
import { completeScore, playable } from './render-score.js';
import { INPUT_FILE, SCORE_FILE, ScsynthRun } from './scsynth-run.js';
import { installedScsynth, scsynthOptions } from './scsynth.js';

/** Between looks at whether the sound has died away. */
const SILENCE_STEP_FRAMES = 4096;

export interface Render {
  readonly options: Options;
  readonly piece: Piece;
  readonly plan: Plan;
  readonly input: Input | undefined;
  readonly output: Output;
}

/** Rejects sooner than `work` if the render is interrupted. */
type Guard = <T>(work: Promise<T>) => Promise<T>;

async function writeInput(
  path: string,
  input: Input,
  { sampleRate, inputs }: EngineSettings,
  most: number,
): Promise<void> {
  const frames = Math.min(input.frames, most);
  const writer = await FileWriter.open(path, layoutOf(path, {}, sampleRate, inputs), { frames });
  try {
    for (let start = 0; start < frames; start += CHUNK_FRAMES) {
      const chunk = Array.from({ length: inputs }, () => new Float32Array(Math.min(CHUNK_FRAMES, frames - start)));
      await input.readInto(chunk, start);
      await writer.write(chunk);
    }
  } catch (error) {
    await writer.abandon();
    throw error;
  }
  await writer.finish();
}

/** Also does what the embedded engine does to its output. */
function toChannels(samples: Float32Array, { outputs, clip }: EngineSettings): Float32Array[] {
  return Array.from({ length: outputs }, (_, index) => {
    const channel = new Float32Array(samples.length / outputs);
    for (let frame = 0; frame < channel.length; frame++) {
      const sample = samples[frame * outputs + index];
      if (Number.isFinite(sample)) channel[frame] = clip ? Math.max(-1, Math.min(1, sample)) : sample;
    }
    return channel;
  });
}

async function copySound(
  run: ScsynthRun,
  { options, plan, output }: Render,
  settings: EngineSettings,
  lastFrame: number,
  guard: Guard,
): Promise<void> {
  const { frames, sampleRate, silence } = plan;
  const trimmer = silence && new SilenceTrimmer(output, silence);
  const wholeFrames = trimmer ? Math.min(frames, Math.max(plan.ownFrames, lastFrame)) : frames;
  const report = (done: number, all: number): void =>
    options.onProgress?.({ time: done / sampleRate, duration: all / sampleRate, fraction: done / all || 1 });
  for (let position = 0; position < frames;) {
    const isTail = position >= wholeFrames;
    const count = isTail
      ? Math.min(SILENCE_STEP_FRAMES, frames - position)
      : Math.min(CHUNK_FRAMES, wholeFrames - position);
    if (trimmer) trimmer.isOpen = !isTail;
    await guard((trimmer ?? output).write(toChannels(await guard(run.read(count)), settings)));
    position += count;
    if (trimmer && trimmer.quietFrames > trimmer.hold * sampleRate) {
      return report(position - trimmer.quietFrames, position - trimmer.quietFrames);
    }
    report(position, frames);
  }
  await guard(run.finish());
  if (trimmer && options.duration === undefined) warnOfLimit(Math.round(frames / sampleRate));
}

/** Renders through `scsynth -N`, in place of the embedded engine, whose absence `lack` explains. */
export async function renderInstalled(render: Render, lack: ScsynthError): Promise<void> {
  const { options, piece, plan, input, output } = render;
  const { signal, strict } = options;
  const settings = resolveSettings(plan.bootOptions);
  const scsynth = scsynthOptions(installedScsynth(lack), settings);
  checkSignal('The render', signal);
  const interruption = deferred<never>();
  let cause: unknown;
  const interrupt = (error: unknown): void => interruption.reject((cause ??= error));
  void handled(interruption.promise);
  const guard: Guard = async (work) => {
    const result = await Promise.race([interruption.promise, work]);
    return cause ? interruption.promise : result;
  };
  const abort = (): void => interrupt(abortedError('The render', signal!));
  signal?.addEventListener('abort', abort);
  output.failed?.catch(interrupt);

  let folder: string | undefined;
  const forgetExit = atExit(() => folder && rmSync(folder, { recursive: true, force: true }));
  let run: ScsynthRun | undefined;
  try {
    folder = await mkdtemp(join(tmpdir(), 'node-scsynth-'));
    if (input) await writeInput(join(folder, INPUT_FILE), input, settings, plan.frames);
    checkSignal('The render', signal);
    const runOptions = { scsynth, settings, folder, hasInput: input !== undefined };
    const {
      entries: given,
      seed,
      builtFrames,
    } = piece instanceof Score
      ? { entries: playable(piece.entries), seed: settings.seed, builtFrames: 0 }
      : await guard(recordPiece(piece, plan.frames, options, runOptions));
    const { entries, lastFrame } = await completeScore(given, seed, settings, plan.frames);
    await writeFile(join(folder, SCORE_FILE), encodeScore(entries, settings));
    const onFailure = strict ? interrupt : rationedWarnings('More commands of this render have failed.');
    run = await ScsynthRun.start(runOptions, onFailure);
    await copySound(run, render, settings, Math.max(lastFrame, builtFrames), guard);
  } finally {
    signal?.removeEventListener('abort', abort);
    await run?.stop();
    if (folder) await rm(folder, { recursive: true, force: true, maxRetries: 3 }).catch(ignore);
    forgetExit();
  }
}
