// Makes the score that `scsynth -N` is given for a render.
import type { EngineSettings } from '../../boot/options.js';
import { checkMessages, isPlayable } from '../../score/messages.js';
import type { ScoreEntry } from '../../score/types.js';

/** A control holds whole numbers up to this. */
const SEEDS = 2 ** 24;
const MAX_SEEDED_GENERATORS = 64;

/** scsynth runs in another folder, so paths are made absolute. */
export function playable(entries: readonly ScoreEntry[]): ScoreEntry[] {
  return entries
    .filter(({ messages }) => messages.length > 0)
    .map((entry) => ({ ...entry, messages: checkMessages(entry.messages.filter(isPlayable), process.cwd()) }));
}

/** scsynth has no flag for it, so synths do it, ahead of all others. */
export async function seeding(seed: number, { randomGenerators }: EngineSettings): Promise<ScoreEntry[]> {
  const { FreeSelf, Impulse, RandID, RandSeed, synthDef } = await import('../../synthdef/index.js');
  const seeder = synthDef('node-scsynth:seed', { generator: 0, seed: 0 }, (controls) => {
    RandID.kr(controls.generator);
    RandSeed.kr(1, controls.seed);
    FreeSelf.kr(Impulse.kr(0));
  });
  const starts = Array.from({ length: Math.min(randomGenerators, MAX_SEEDED_GENERATORS) }, (_, generator) => {
    const own = (seed + Math.floor(seed / SEEDS) + generator * 65537) % SEEDS;
    return ['/s_new', seeder.name, -1, 0, 0, 'generator', generator, 'seed', own];
  });
  return [{ time: 0, exact: true, messages: checkMessages([seeder, ...starts]) }];
}

/** Gives a score that lasts at least `frames`, and the frame of its last command. */
export async function completeScore(
  given: readonly ScoreEntry[],
  seed: number | undefined,
  settings: EngineSettings,
  frames: number,
): Promise<{ entries: ScoreEntry[]; lastFrame: number }> {
  const end = (frames + settings.blockSize) / settings.sampleRate;
  const own = given.filter(({ time }) => time <= end);
  const lastTime = own.reduce((latest, { time }) => Math.max(latest, time), 0);
  const seeds = seed === undefined ? [] : await seeding(seed, settings);
  const entries = [...own, ...seeds, { time: end, exact: true, messages: [] }];
  return { entries, lastFrame: Math.ceil(lastTime * settings.sampleRate) };
}
