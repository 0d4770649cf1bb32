import { boot } from '../boot/index.js';
import { lackOfAddon } from '../boot/load-addon.js';
import { abortedError, checkSignal, ScsynthError } from '../errors/index.js';
import { awaitBuild } from '../score/await-build.js';
import { Score } from '../score/score.js';
import { accessOf, CHUNK_FRAMES } from '../server/access.js';
import type { Server, Sound } from '../server/index.js';
import type { WrittenSound } from '../soundfile/types.js';
import { type Input, openInput } from './input.js';
import { openOutput, type Output } from './output.js';
import { Passage } from './passage.js';
import { checkArguments, type Options, type Piece, type Plan, planOf } from './plan.js';
import { runUntilSilent, SilenceTrimmer, warnOfLimit } from './until-silent.js';

/** Settles as `work` does, or rejects sooner for a signal, a lost output or, if strict, a failed command. */
function interruptible<T>(
  work: () => Promise<T>,
  { signal, strict }: Options,
  running?: { server: Server; passage: Passage; output: Output },
): Promise<T> {
  checkSignal('The render', signal);
  return new Promise((resolve, reject) => {
    const interrupt = (error: Error): void => {
      // At once, or the chunk in which a command failed would still reach the output.
      running?.passage.close();
      reject(error);
    };
    const abort = (): void => interrupt(abortedError('The render', signal!));
    signal?.addEventListener('abort', abort);
    if (strict) running?.server.on('fail', interrupt);
    running?.output.failed?.catch(interrupt);
    void work()
      .then(resolve, interrupt)
      .finally(() => signal?.removeEventListener('abort', abort));
  });
}

async function start(server: Server, piece: Piece, passage: Passage): Promise<void> {
  const access = accessOf(server);
  const { offline } = access;
  offline.hooks.add(passage);
  if (piece instanceof Score) (await import('../score/stream-out.js')).streamOut(piece, access, passage.frames);
  else await awaitBuild(server, piece, passage.frames, passage.period);
  if (server.state !== 'running') {
    throw new ScsynthError('SERVER_QUIT', 'The server quit before the render was done. Leave quit() to render.');
  }
  // Behind any advance() that the build did not await.
  if (offline.endTime !== undefined || passage.position === 0) await offline.run(0);
}

function goesToStream({ output }: Options): boolean {
  return typeof output === 'object' && !(output instanceof URL);
}

/** The engine stands still for about a millisecond between chunks, so a score that nobody follows gets longer ones. */
function chunkFramesOf(options: Options, piece: Piece, { outputs }: Plan): number {
  const isFollowed = goesToStream(options) || (options.signal ?? options.onProgress ?? options.input) !== undefined;
  return piece instanceof Score && !isFollowed && outputs <= 2 ? 4 * CHUNK_FRAMES : CHUNK_FRAMES;
}

async function play(
  options: Options,
  piece: Piece,
  plan: Plan,
  input: Input | undefined,
  output: Output,
): Promise<void> {
  const { frames, ownFrames, silence } = plan;
  const server = await boot(plan.bootOptions);
  const trimmer = silence && new SilenceTrimmer(output, silence);
  const { onProgress } = options;
  const passage = new Passage(server, { frames, period: plan.period, input, output: trimmer ?? output, onProgress });
  const work = async (): Promise<void> => {
    await start(server, piece, passage);
    const { offline, info } = accessOf(server);
    await offline.run(Math.max(0, (trimmer ? Math.min(ownFrames, frames) : frames) - passage.position), {
      chunkFrames: chunkFramesOf(options, piece, plan),
    });
    if (!trimmer) return;
    if (await runUntilSilent(server, passage, trimmer)) passage.reportEnd(passage.position - trimmer.quietFrames);
    else if (options.duration === undefined) warnOfLimit(Math.round(frames / info.sampleRate));
  };
  try {
    await interruptible(work, options, { server, passage, output });
  } finally {
    await server.quit();
  }
}

export async function renderPiece(options: Options, piece: Piece): Promise<Sound | WrittenSound> {
  checkArguments(options, piece);
  const input = options.input === undefined ? undefined : await openInput(options.input);
  let output: Output | undefined;
  try {
    const plan = planOf(options, piece, input);
    output = await openOutput(options, plan, { frames: plan.frames, isLimit: plan.silence !== undefined });
    const lack = options.engine === 'embedded' ? undefined : lackOfAddon();
    if (!lack) await play(options, piece, plan, input, output);
    else
      await (
        await import('../separate/installed/render.js')
      ).renderInstalled({ options, piece, plan, input, output }, lack);
    // A stream may never take its last bytes, whereas a file that has been renamed cannot be called back.
    const finish = output.finish.bind(output);
    checkSignal('The render', options.signal);
    return await (goesToStream(options) ? interruptible(finish, options) : finish());
  } catch (error) {
    await output?.abandon(error as Error);
    throw error;
  } finally {
    await input?.close();
  }
}
