// Runs a render's function with no engine, and keeps what it sends.
import { randomInt } from 'node:crypto';
import { ScsynthError } from '../../errors/index.js';
import type { OscMessage } from '../../osc/types.js';
import type { Options } from '../../render/plan.js';
import { isListening } from '../../score/await-build.js';
import { recordScore } from '../../score/build.js';
import { checkMessages } from '../../score/messages.js';
import type { BuildFunction, ScoreEntry } from '../../score/types.js';
import { accessOf } from '../../server/access.js';
import type { Server } from '../../server/index.js';
import { Rehearsal } from './rehearsal.js';
import { playable, seeding } from './render-score.js';
import type { RunOptions } from './scsynth-run.js';

const REFUSAL = {
  owner: 'a render through the installed scsynth',
  remedy: 'Play it live with boot(), or render on Linux with the embedded engine.',
};
const MISSING_EVENTS: unknown[] = ['trigger', 'reply', 'node'];

export interface RecordedPiece {
  readonly entries: readonly ScoreEntry[];
  /** A piece that was rehearsed has one, so that its nodes end at the same times again. */
  readonly seed: number | undefined;
  /** Frames that passed while the function ran. */
  readonly builtFrames: number;
}

export async function recordPiece(
  build: BuildFunction,
  frames: number,
  { strict, signal }: Options,
  run: RunOptions,
): Promise<RecordedPiece> {
  const { settings } = run;
  const entries: ScoreEntry[] = [];
  let { seed } = settings;
  let server: Server | undefined;
  let failure: ScsynthError | undefined;
  let rehearsal: Rehearsal | undefined;
  let rehearsed = 0;
  let builtFrames = frames;

  const insert = (time: number, packets: readonly unknown[], exact: boolean): void =>
    void entries.push(...playable([{ time, exact, messages: checkMessages(packets) }]));

  async function noticesBy(time: number): Promise<OscMessage[]> {
    const { isSoundAwaited, offline } = accessOf(server!);
    if (!isSoundAwaited && ![...offline.hooks].some((hook) => hook.needsEnds)) return [];
    const fresh = entries.slice(rehearsed);
    rehearsed = entries.length;
    if (!rehearsal) fresh.push(...(await seeding((seed ??= randomInt(2 ** 32)), settings)));
    rehearsal ??= new Rehearsal(run);
    for (const entry of fresh.sort((a, b) => a.time - b.time)) rehearsal.perform(entry);
    return rehearsal.noticesBy(time);
  }

  const watched = async (given: Server): Promise<void> => {
    server = given;
    // As in a render on our own engine, it can answer the sound after each period.
    accessOf(given).offline.hooks.add({
      get maxFrames() {
        return isListening(given) ? settings.periodSize : Infinity;
      },
    });
    if (strict) given.on('fail', (error) => (failure ??= error));
    (given as NodeJS.EventEmitter).on('newListener', (event) => {
      if (!MISSING_EVENTS.includes(event)) return;
      const message = `There are no '${event}' events in ${REFUSAL.owner}. ${REFUSAL.remedy}`;
      failure ??= new ScsynthError('UNSUPPORTED', message);
      void given.quit();
    });
    await build(given);
    builtFrames = Math.round(given.now * settings.sampleRate);
  };
  const stop = (): void => void server?.quit();
  signal?.addEventListener('abort', stop);
  try {
    const duration = frames / settings.sampleRate;
    await recordScore({ duration }, watched, () => ({ insert }), { ...REFUSAL, standIn: { settings, noticesBy } });
  } catch (error) {
    throw failure ?? error;
  } finally {
    signal?.removeEventListener('abort', stop);
    await rehearsal?.stop();
  }
  if (failure) throw failure;
  return { entries, seed, builtFrames };
}
