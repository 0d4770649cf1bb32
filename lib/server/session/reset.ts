import { guarded } from '../../async/promises.js';
import { ScsynthError } from '../../errors/index.js';
import { RACE_TAG } from '../protocol/outcomes.js';
import type { Session } from './session.js';

/** The default group of the first client to log in, which is the one that started the engine. */
const OWNERS_GROUP = 1;

function freeOwnNodes(session: Session): void {
  const { defaultGroupId, keptGroups, nodes, rawEffects, scheduler } = session;
  const free = (id: number): void => session.post(['/n_free', id], RACE_TAG);
  scheduler.cancelAll();
  keptGroups.keepThrough(() => new Set([defaultGroupId, ...nodes.ids()]).forEach(free));
  // A bundle that has left for the server cannot be withdrawn, so its nodes are freed as soon as they are made.
  const waiting = nodes.all().filter(({ startsAt }) => startsAt > -Infinity);
  for (const { id, startsAt } of waiting) scheduler.collect(startsAt, () => free(id));
  const { start, end } = session.ids.nodes;
  for (const { id, time } of rawEffects.waitingNodes)
    if (id >= start && id < end) scheduler.collect(time, () => free(id));
}

/** Frees every node and drops every scheduled bundle. A client that shares its engine touches only its own. */
export function reset(session: Session): Promise<void> {
  const { defaultGroupId, keptGroups, scheduler } = session;
  session.commandQueue.assertOpen();
  if (scheduler.current) throw new ScsynthError('INVALID_STATE', 'reset() cannot be scheduled with at()');
  for (const listener of [...session.resetListeners]) guarded(listener);
  session.events.emit('reset');
  if (session.info.driver !== 'remote' || defaultGroupId === OWNERS_GROUP) {
    session.post(['/clearSched']);
    keptGroups.keepThrough(() => session.post(['/g_freeAll', 0]));
    session.post(['/n_run', 0, 1]);
  } else {
    freeOwnNodes(session);
  }
  session.makeDefaultGroup();
  return session.ask(['/sync'], () => {});
}
