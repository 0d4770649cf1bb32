import type { SynthDef } from './format/index.js';
import { DONE_ACTION_INPUTS } from './ugens/generated/done-actions.js';

const PLACES: ReadonlyMap<string, number> = new Map([...DONE_ACTION_INPUTS, ['EnvGen', 4], ['DemandEnvGen', 9]]);
const FREEING_UGENS: ReadonlySet<string> = new Set(['FreeSelf', 'FreeSelfWhenDone', 'Free']);
const FIRST_FREEING_ACTION = 2;

/** Whether anything in a definition could free the synth that runs it. Loads none of the UGen tables. */
export function canFreeSynth({ graph }: SynthDef): boolean {
  return graph.ugens.some(({ name, inputs }) => {
    const action = inputs[PLACES.get(name) ?? -1];
    if (!action) return FREEING_UGENS.has(name);
    return !('constant' in action) || graph.constants[action.constant] >= FIRST_FREEING_ACTION;
  });
}
