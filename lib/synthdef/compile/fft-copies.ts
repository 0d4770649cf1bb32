import type { Builder } from '../graph/builder.js';
import { Node, Wire, type Value } from '../graph/node.js';

/**
 * A PV UGen changes its FFT buffer in place. So where several read one chain, all but the last get a copy of it.
 * Returns all the nodes, with each copy right after its source.
 */
export function insertFftCopies(builder: Builder): Node[] {
  const readers = new Map<Node, Set<Node>>();
  for (const node of builder.nodes) {
    if (!(node.traits.ordered || node.traits.chain) || node.name === 'PV_Copy') continue;
    for (const input of node.inputs) {
      if (!(input instanceof Wire && input.node.traits.chain)) continue;
      readers.set(input.node, (readers.get(input.node) ?? new Set<Node>()).add(node));
    }
  }

  const added = new Map<Node, Node[]>();
  for (const [source, nodes] of readers) {
    const copies: Node[] = [];
    const make = (name: string, rate: 'scalar' | 'control', inputs: Value[]): Wire => {
      copies.push(new Node(builder, name, rate, inputs, 1, { shared: true }));
      return copies[copies.length - 1].outputs[0];
    };
    for (const reader of [...nodes].slice(0, -1).reverse()) {
      reader.inputs = reader.inputs.map((input) => {
        if (!(input instanceof Wire && input.node === source)) return input;
        const frames = make('BufFrames', 'scalar', [source.fftBuffer ?? 0]);
        const buffer = make('LocalBuf', 'scalar', [1, frames, builder.countLocalBuf()]);
        return make('PV_Copy', 'control', [input, buffer]);
      });
    }
    added.set(source, copies);
  }
  return builder.nodes.flatMap((node) => [node, ...(added.get(node) ?? [])]);
}
