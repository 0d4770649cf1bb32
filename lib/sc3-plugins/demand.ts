import { invalidArgument } from '../errors/index.js';
import { clump } from '../synthdef/graph/expand.js';
import { Signal } from '../synthdef/signal.js';
import type { Call } from '../synthdef/ugens/call.js';
import { compose } from '../synthdef/ugens/compose.js';
import { Duty, Dwhite } from '../synthdef/ugens/generated/demand.js';
import * as signatures from './generated/signatures.js';

function tagSystem({ axiom, rules, ...settings }: { axiom: Signal; rules: Signal }, call: Call): Signal {
  const productions = rules.channels;
  const sizes = productions.map((production) => production.numChannels);
  const symbols = productions.flatMap((production) => production.channels);
  return call.add([
    ...Object.values<Signal>(settings),
    axiom.numChannels,
    sizes.length,
    ...axiom,
    ...sizes,
    ...symbols,
  ]);
}

/** A tag system: `Dtag.new(bufsize, v, axiom, rules, recycle = 0, mode = 0)`. */
export const Dtag = compose(signatures.Dtag, tagSystem, 'demand');
/** A tag system in a buffer: `DbufTag.new(bufnum, v, axiom, rules, recycle = 0, mode = 0)`. */
export const DbufTag = compose(signatures.DbufTag, tagSystem, 'demand');

/** A state machine: `Dfsm.new([entryStates, value, nextStates, value, nextStates, ..., endValue?], n = 1, rgen?)`. */
export const Dfsm = compose(
  signatures.Dfsm,
  ({ rules, n, rgen }, call) => {
    const items = rules.channels;
    // The plugin pairs the end value with the entry states, as state 0.
    const end = items.length % 2 === 0 ? items.pop()! : Signal.from(0);
    const states = clump([end, ...items], 2);
    const successors = states.map(([, next]) => next.flatten().channels);
    const sizes = successors.map((list) => list.length);
    return call.add([
      n,
      rgen ?? Dwhite.new(),
      states.length,
      ...sizes,
      ...states.map(([value]) => value),
      ...successors.flat(),
    ]);
  },
  'demand',
);

const neuromodule = compose(
  signatures.Dneuromodule_new,
  ({ numChannels, theta, x, weights }, call) => {
    const count = call.count('numChannels', numChannels);
    for (const [name, list, size] of [
      ['theta', theta, count],
      ['x', x, count],
      ['weights', weights, count * count],
    ] as const) {
      if (list.numChannels !== size) throw invalidArgument(call.what(name), `${size} values`, list);
    }
    return call.add([count, ...theta, ...x, ...weights], count);
  },
  'demand',
);

/** `Dneuromodule.new(numChannels, theta, x, weights)`. `ar` and `kr` take first a `dt`, the seconds between steps. */
export const Dneuromodule = {
  ...neuromodule,
  ...compose(signatures.Dneuromodule, ({ dt, ...network }, call) => Duty[call.at](dt, 0, neuromodule.new(network))),
};
