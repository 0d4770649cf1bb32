import { invalidArgument } from '../../errors/index.js';
import { DONE_ACTIONS, type DoneAction } from '../arguments.js';
import { NamedControl } from '../controls.js';
import { Breakpoints, NO_NODE } from '../envelope/breakpoints.js';
import { shapeNumber } from '../envelope/curves.js';
import { itemsOf, leavesOf } from '../graph/expand.js';
import { rateOf, valueOf, writtenAt, type Tree } from '../graph/node.js';
import { Signal, toTree } from '../signal.js';
import { eachChannel, type Call } from './call.js';
import { compose } from './compose.js';
import { Changed } from './filters.js';
import * as generated from './generated/envelopes.js';
import { Impulse } from './generated/oscillators.js';
import * as signatures from './generated/signatures.js';

/** The engine reads as many segments as the array claims to have, so a false claim would send it past the end. */
function rawEnvelope(call: Call, envelope: unknown, countAt: number): Tree[] {
  const what = call.what('envelope');
  const inputs = envelope instanceof Signal || Array.isArray(envelope) ? itemsOf(toTree(what, envelope)) : [];
  const room = inputs.length / 4 - 1;
  const claims = room < 1 ? [] : leavesOf(inputs[countAt]);
  if (
    claims.length === 0 ||
    !Number.isInteger(room) ||
    claims.some((claim) => typeof claim === 'number' && claim > room)
  ) {
    throw invalidArgument(what, 'an Env, or the numbers of one', envelope);
  }
  return inputs;
}

/** Plays an envelope: `EnvGen.ar/kr(envelope, gate = 1, levelScale = 1, levelBias = 0, timeScale = 1, doneAction = 'none')`. */
export const EnvGen = compose(
  signatures.EnvGen,
  ({ envelope, gate, levelScale, levelBias, timeScale, doneAction }, call) => {
    const shape = envelope instanceof Breakpoints ? envelope.generatorInputs() : rawEnvelope(call, envelope, 1);
    return call.add([gate, levelScale, levelBias, timeScale, doneAction, ...shape]);
  },
);

/** Reads an envelope at any time: `IEnvGen.ar/kr(envelope, index)`. */
export const IEnvGen = compose(signatures.IEnvGen, ({ envelope, index }, call) =>
  call.add([index, ...(envelope instanceof Breakpoints ? envelope.lookupInputs() : rawEnvelope(call, envelope, 2))]),
);

/** A fade on the controls `gate` and `fadeTime`: `EnvGate.new(i_level = 1, gate?, fadeTime?, doneAction = 2, curve = 'sin')`. */
export const EnvGate = compose(signatures.EnvGate, ({ i_level, gate, fadeTime, doneAction, curve }) =>
  EnvGen.kr({
    gate: gate ?? NamedControl.kr('gate', 1),
    timeScale: fadeTime ?? NamedControl.kr('fadeTime', 0.02),
    envelope: new Breakpoints([i_level, 1, 0], 1, curve, 1),
    doneAction,
  }),
);

/** A lag with an envelope's shapes: `VarLag.ar/kr(in = 0, time = 0.1, curvature = 0, warp = 5, start?)`. */
export const VarLag = compose(signatures.VarLag, (args, call) => {
  const shape =
    typeof args.warp === 'string' ? shapeNumber(call.what('warp'), args.warp) : toTree(call.what('warp'), args.warp);
  const inputs = [args.in, args.time, args.curvature, new Signal(shape), args.start ?? args.in];
  return eachChannel(inputs, ([input, time, curvature, warp, start]) => {
    const value = valueOf(leavesOf(input.tree)[0]);
    if (rateOf(value) === 'scalar' || time.tree === 0) return new Signal(writtenAt(call.rate, value));
    const checked = call.checked('in', input);
    if (warp.tree === 1) return call.add([checked, time, start], 1, { pure: true });
    let trigger = Changed[call.at](checked).add(Impulse[call.at](0));
    if (time.rate !== 'scalar') trigger = trigger.add(Changed[time.rate === 'audio' ? 'ar' : 'kr'](time));
    return EnvGen[call.at]([start, 1, NO_NODE, NO_NODE, checked, time, warp, curvature], trigger);
  });
});

/** `Done.kr(src)` is 1 once `src` has ended. The done actions are here too, as in sclang: `Done.freeSelf`. */
export const Done: typeof generated.Done & { readonly [Action in DoneAction]: number } = {
  ...generated.Done,
  ...(Object.fromEntries(DONE_ACTIONS.map((action, number) => [action, number])) as Record<DoneAction, number>),
};
