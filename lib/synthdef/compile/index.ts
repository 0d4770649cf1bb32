import type { GraphInput, SynthDefGraph } from '../format/index.js';
import type { Builder } from '../graph/builder.js';
import type { Value } from '../graph/node.js';
import { insertFftCopies } from './fft-copies.js';
import { optimize } from './optimize.js';
import { schedule } from './order.js';

/** Turns what was written into the graph that the engine runs. No step recurses over the graph. */
export function compile(builder: Builder): Omit<SynthDefGraph, 'variants'> {
  const nodes = optimize(insertFftCopies(builder));
  const order = schedule(nodes);
  const places = new Map(order.map((node, index) => [node, index]));
  const constants = new Map<number, number>();
  for (const input of nodes.flatMap((node) => (places.has(node) ? node.inputs : []))) {
    if (typeof input === 'number' && !constants.has(Math.fround(input)))
      constants.set(Math.fround(input), constants.size);
  }

  const toInput = (input: Value): GraphInput =>
    typeof input === 'number'
      ? { constant: constants.get(Math.fround(input))! }
      : { ugen: places.get(input.node)!, output: input.index };
  return {
    name: builder.name,
    constants: [...constants.keys()],
    controlValues: builder.controlValues,
    controlNames: [...builder.controls].map(([name, { index }]) => ({ name, index })),
    ugens: order.map(({ name, rate, special, inputs, outputs }) => ({
      name,
      rate,
      special,
      inputs: inputs.map(toInput),
      outputs: outputs.map(() => rate),
    })),
  };
}
