import { BINARY_OPERATORS, UNARY_OPERATORS } from '../format/operator-names.js';
import { mulAddInputs, sumInputs } from '../graph/arithmetic.js';
import { Wire, type Node, type Value } from '../graph/node.js';

const [ADD, SUB, MUL] = (['add', 'sub', 'mul'] as const).map((name) => BINARY_OPERATORS.indexOf(name));
const NEG = UNARY_OPERATORS.indexOf('neg');

/**
 * Pure UGens that sclang never drops. Ours go only once the order is fixed: dropped sooner, they would let other sums
 * fuse, which rounds differently and can take one more wire buffer.
 */
const DROPPED_LAST = new Set(['MulAdd', 'Sum3', 'Sum4', 'Clip', 'Fold', 'Wrap', 'ModDif', 'DC']);

/** Drops unused pure UGens, and lets each sum or difference absorb an operand that only it reads. */
class Optimizer {
  /** How many inputs read each node. */
  readonly #uses = new Map<Node, number>();
  readonly #removed = new Set<Node>();

  run(nodes: readonly Node[]): Node[] {
    for (const node of nodes) this.#count(node.inputs, 1);
    const pending = nodes.toReversed();
    for (let node = pending.pop(); node; node = pending.pop()) {
      if (this.#removed.has(node)) continue;
      if (node.traits.pure && !this.#uses.get(node) && !DROPPED_LAST.has(node.name)) {
        this.#remove(node);
        for (const input of node.inputs.toReversed()) if (input instanceof Wire) pending.push(input.node);
      } else if (this.#fuse(node)) pending.push(node);
    }
    return nodes.filter((node) => !this.#removed.has(node));
  }

  #fuse(node: Node): boolean {
    if (node.name !== 'BinaryOpUGen' || (node.special !== ADD && node.special !== SUB)) return false;
    const [a, b] = node.inputs;
    if (node.special === SUB) return this.#absorbNegation(node, a, b, ADD);
    if (a === b) {
      const twice = node.rate === 'demand' ? undefined : this.#operand(a, 'BinaryOpUGen', ADD, 2);
      return !!twice && this.#become(node, twice, 'Sum4', sumInputs(twice.inputs.flatMap((term) => [term, term])));
    }
    const eitherWay = (absorb: (x: Value, y: Value) => boolean): boolean => absorb(a, b) || absorb(b, a);
    return (
      eitherWay((x, y) => this.#absorbSum(node, this.#operand(x, 'BinaryOpUGen', ADD), y)) ||
      eitherWay((x, y) => this.#absorbSum(node, this.#operand(x, 'Sum3', 0), y)) ||
      eitherWay((x, y) => this.#absorbProduct(node, x, y)) ||
      eitherWay((x, y) => this.#absorbNegation(node, x, y, SUB))
    );
  }

  #absorbSum(node: Node, sum: Node | undefined, term: Value): boolean {
    if (!sum || node.rate === 'demand') return false;
    return this.#become(node, sum, `Sum${sum.inputs.length + 1}`, sumInputs([...sum.inputs, term]));
  }

  #absorbProduct(node: Node, x: Value, term: Value): boolean {
    const product = this.#operand(x, 'BinaryOpUGen', MUL);
    const inputs = product && mulAddInputs(product.inputs[0], product.inputs[1], term);
    return !!inputs && this.#become(node, product, 'MulAdd', inputs);
  }

  #absorbNegation(node: Node, x: Value, y: Value, special: number): boolean {
    const negation = this.#operand(y, 'UnaryOpUGen', NEG);
    return !!negation && this.#become(node, negation, 'BinaryOpUGen', [x, negation.inputs[0]], special);
  }

  /** The node behind `value`, if it is of this kind and nothing else reads it. */
  #operand(value: Value, name: string, special: number, uses = 1): Node | undefined {
    if (!(value instanceof Wire)) return undefined;
    const { node } = value;
    return node.name === name && node.special === special && this.#uses.get(node) === uses ? node : undefined;
  }

  #become(node: Node, absorbed: Node, name: string, inputs: Value[], special = 0): true {
    this.#remove(absorbed);
    this.#count(node.inputs, -1);
    this.#count(inputs, 1);
    Object.assign(node, { name, inputs, special });
    return true;
  }

  #remove(node: Node): void {
    this.#removed.add(node);
    this.#count(node.inputs, -1);
  }

  #count(inputs: readonly Value[], change: number): void {
    for (const input of inputs)
      if (input instanceof Wire) this.#uses.set(input.node, (this.#uses.get(input.node) ?? 0) + change);
  }
}

export function optimize(nodes: readonly Node[]): Node[] {
  return new Optimizer().run(nodes);
}
