import { accessOf } from '../server/access.js';
import type { ControlValues, Placement, Server, Synth } from '../server/index.js';

export interface ScheduledSynth {
  readonly synth: Synth;
  /** Calls it off, if it has not started yet. Gives whether that was in time. */
  cancel(): boolean;
}

/** Starts a synth at a time, or at once. */
export function startAt(
  server: Server,
  time: number | undefined,
  definition: string,
  controls: ControlValues,
  placement: Placement,
): ScheduledSynth {
  if (time === undefined) return { synth: server.synth(definition, controls, placement), cancel: () => false };
  const access = accessOf(server);
  let synth!: Synth;
  const bundle = access.schedule(time, () => (synth = server.synth(definition, controls, placement)));
  return { synth, cancel: () => access.isOpen && access.cancel(bundle) };
}
