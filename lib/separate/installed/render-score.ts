// Makes the score that `scsynth -N` is given for a render.
import type { EngineSettings } from '../../boot/options.js';
import { ScsynthError } from '../../errors/index.js';
import type { Options, Piece } from '../../render/plan.js';
import { recordScore } from '../../score/build.js';
import { isPlayable } from '../../score/messages.js';
import { Score } from '../../score/score.js';
import type { BuildFunction } from '../../score/types.js';
import type { Server } from '../../server/index.js';

const REFUSAL = {
  owner: 'a render through the installed scsynth',
  remedy: 'Schedule with at() or patterns, play it live with boot(), or render on Linux with the embedded engine.',
};
/** A control holds whole numbers up to this. */
const SEEDS = 2 ** 24;
const MAX_SEEDED_GENERATORS = 64;

async function record(
  build: BuildFunction,
  settings: EngineSettings,
  duration: number,
  options: Options,
): Promise<Score> {
  let failure: ScsynthError | undefined;
  let stop = (): void => {};
  const watched = (server: Server): unknown => {
    stop = () => void server.quit();
    if (options.strict) server.on('fail', (error) => (failure ??= error));
    (server as NodeJS.EventEmitter).on('newListener', (event) => {
      if (event !== 'trigger' && event !== 'reply') return;
      failure ??= new ScsynthError(
        'UNSUPPORTED',
        `There are no '${event}' events in ${REFUSAL.owner}. ${REFUSAL.remedy}`,
      );
    });
    return build(server);
  };
  const onAbort = (): void => stop();
  options.signal?.addEventListener('abort', onAbort);
  try {
    const score = await recordScore({ duration }, watched, (clock) => new Score([], clock), { settings, ...REFUSAL });
    if (failure) throw failure;
    return score;
  } catch (error) {
    throw failure ?? error;
  } finally {
    options.signal?.removeEventListener('abort', onAbort);
  }
}

/** scsynth has no flag for it, so synths do it, ahead of all others. */
async function seedGenerators(score: Score, seed: number, count: number): Promise<void> {
  const { FreeSelf, Impulse, RandID, RandSeed, synthDef } = await import('../../synthdef/index.js');
  const seeder = synthDef('node-scsynth:seed', { generator: 0, seed: 0 }, (controls) => {
    RandID.kr(controls.generator);
    RandSeed.kr(1, controls.seed);
    FreeSelf.kr(Impulse.kr(0));
  });
  score.add(0, seeder);
  for (let generator = 0; generator < Math.min(count, MAX_SEEDED_GENERATORS); generator++) {
    const own = (seed + Math.floor(seed / SEEDS) + generator * 65537) % SEEDS;
    score.add(0, ['/s_new', seeder.name, -1, 0, 0, 'generator', generator, 'seed', own]);
  }
}

/** Gives a score that lasts at least `frames`, and the frame of its last command. */
export async function scoreOf(
  piece: Piece,
  settings: EngineSettings,
  frames: number,
  options: Options,
): Promise<{ score: Score; lastFrame: number }> {
  const { sampleRate, blockSize, seed } = settings;
  const given = piece instanceof Score ? piece : await record(piece, settings, frames / sampleRate, options);
  const end = (frames + blockSize) / sampleRate;
  const score = new Score([], { sampleRate, blockSize });
  let lastFrame = 0;
  for (const { time, messages, exact } of given.entries) {
    if (time > end || messages.length === 0) continue;
    // scsynth runs in another folder, so paths are made absolute.
    score.insert(time, messages.filter(isPlayable), exact, process.cwd());
    lastFrame = Math.ceil(time * sampleRate);
  }
  if (seed !== undefined) await seedGenerators(score, seed, settings.randomGenerators);
  score.insert(end, [], true);
  return { score, lastFrame };
}
