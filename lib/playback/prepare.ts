import { ScsynthError } from '../errors/index.js';
import type { ServerAccess } from '../server/access.js';
import type { RequestOptions } from '../server/index.js';
import { holdTime } from './hold-time.js';
import type { Playback } from './playback.js';

/**
 * Runs the steps that lead up to playing, with no time passing offline. They call `assertWanted` last thing before
 * they start the sound: it throws after a timeout, an abort, a reset, a quit, or the cancelling of the caller's bundle.
 */
export function prepare<Result extends Playback>(
  owner: string,
  access: ServerAccess,
  options: RequestOptions,
  steps: (assertWanted: () => void) => Promise<Result>,
): Promise<Result> {
  let reason: ScsynthError | undefined;
  let playback: Result | undefined;
  const giveUp = (error: ScsynthError): void => {
    reason ??= error;
    playback?.stop();
  };
  const assertWanted = (): void => {
    access.assertOpen();
    if (reason) throw reason;
  };
  access.ifDropped(giveUp);
  const stopListening = access.onReset(() => giveUp(new ScsynthError('ABORTED', `reset() came before ${owner} began`)));
  const work = access
    .outsideBundle(() => steps(assertWanted))
    .then((result) => {
      playback = result;
      if (reason) result.stop();
      return result;
    })
    .finally(stopListening);
  holdTime(access, work);
  return access.deadlines.limit(owner, options, work, () => giveUp(new ScsynthError('ABORTED', `${owner} gave up`)));
}
