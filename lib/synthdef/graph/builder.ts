import { ScsynthError } from '../../errors/index.js';
import { LIMITS, type Rate } from '../format/index.js';
import { Node, Wire, type Traits, type Value } from './node.js';

/** The graph that a `synthDef` function is writing. */
export class Builder {
  readonly nodes: Node[] = [];
  readonly controlValues: number[] = [];
  readonly controls = new Map<string, { index: number; kind: string; defaults: number[]; wires: Wire[] }>();
  #lastOrdered: Node | undefined;
  #localBufCounter: Node | undefined;

  constructor(readonly name: string) {}

  add(name: string, rate: Rate, inputs: Value[], outputs: number, traits: Traits): Node {
    if (this.nodes.length >= LIMITS.ugens) {
      throw new ScsynthError('LIMIT_EXCEEDED', `SynthDef '${this.name}' has more than ${LIMITS.ugens} UGens`);
    }
    if (inputs.some((input) => input instanceof Wire && input.node.owner !== this)) {
      const message = `${name} in '${this.name}' was given a signal of another SynthDef. Pass it over a bus`;
      throw new ScsynthError('INVALID_ARGUMENT', message);
    }
    if (inputs.some(Number.isNaN)) {
      throw new ScsynthError('INVALID_ARGUMENT', `A constant for ${name} works out to NaN, as with an empty range`);
    }
    const node = new Node(this, name, rate, inputs, outputs, traits);
    node.after = this.#lastOrdered;
    if (traits.ordered || traits.chain) this.#lastOrdered = node;
    if (traits.chain) node.fftBuffer = (inputs[0] instanceof Wire && inputs[0].node.fftBuffer) || inputs[0];
    this.nodes.push(node);
    return node;
  }

  /** The engine reserves room for local buffers through one `MaxLocalBufs`, which each of them takes as an input. */
  countLocalBuf(): Wire {
    if (!this.#localBufCounter) {
      this.#localBufCounter = new Node(this, 'MaxLocalBufs', 'scalar', [0], 1, {});
      this.nodes.push(this.#localBufCounter);
    }
    (this.#localBufCounter.inputs[0] as number)++;
    return this.#localBufCounter.outputs[0];
  }
}

let current: Builder | undefined;

export function building<T>(builder: Builder, write: () => T): T {
  const outer = current;
  current = builder;
  try {
    return write();
  } finally {
    current = outer;
  }
}

export function currentBuilder(user: string): Builder {
  if (current) return current;
  throw new ScsynthError('INVALID_STATE', `${user} can only be used while the function given to synthDef is running`);
}

/** Adds a UGen of one output to the graph that is being written. */
export function emit(name: string, rate: Rate, inputs: Value[], traits: Traits = {}, special = 0): Wire {
  const node = currentBuilder(name).add(name, rate, inputs, 1, traits);
  node.special = special;
  return node.outputs[0];
}
