import { Wire, type Node } from '../graph/node.js';

/** What stock scsynth has unless it is started with more. */
const STOCK_WIRE_BUFFERS = 64;

function sourcesOf(node: Node): Node[] {
  const sources = new Set<Node>();
  for (const input of node.inputs) if (input instanceof Wire) sources.add(input.node);
  if (node.after) sources.add(node.after);
  return [...sources];
}

/**
 * Runs each UGen as soon as its inputs are ready, following one branch to its end before the next.
 * This is sclang's order too, so random numbers are drawn, and buses written, as they are there.
 */
function earliestFirst(nodes: readonly Node[]): Node[] {
  const waiting = new Map<Node, number>();
  const readers = new Map<Node, Node[]>(nodes.map((node) => [node, []]));
  const ready: Node[] = [];
  for (const node of nodes.toReversed()) {
    const sources = sourcesOf(node);
    waiting.set(node, sources.length);
    for (const source of sources) readers.get(source)!.push(node);
    if (sources.length === 0) ready.push(node);
  }
  const order: Node[] = [];
  for (let node = ready.pop(); node; node = ready.pop()) {
    order.push(node);
    for (const reader of readers.get(node)!) {
      waiting.set(reader, waiting.get(reader)! - 1);
      if (waiting.get(reader) === 0) ready.push(reader);
    }
  }
  return order;
}

/** Runs each UGen only when it is needed. Those that use buses or buffers, or end a branch, keep their order. */
function latestFirst(order: readonly Node[]): Node[] {
  const sources = new Map(order.map((node) => [node, sourcesOf(node)]));
  const read = new Set([...sources.values()].flat());
  let previous: Node | undefined;
  for (const node of order) {
    if (read.has(node) && !node.traits.shared && !node.traits.ordered && !node.traits.chain) continue;
    if (previous) sources.get(node)!.unshift(previous);
    previous = node;
  }

  // The deepest input goes first, so that the shallow ones do not wait in buffers meanwhile.
  const depths = new Map<Node, number>();
  for (const node of order) {
    const list = sources.get(node)!.reverse();
    list.sort((a, b) => depths.get(a)! - depths.get(b)!);
    depths.set(node, list.length > 0 ? depths.get(list[list.length - 1])! + 1 : 0);
  }

  const done = new Set<Node>();
  const path = previous ? [previous] : [];
  while (path.length > 0) {
    const source = sources.get(path[path.length - 1])!.pop();
    if (!source) done.add(path.pop()!);
    else if (!done.has(source)) path.push(source);
  }
  return [...done];
}

/**
 * The audio signals that are alive at once. The engine never reuses the buffer of an output that nothing reads.
 * Most UGens may write `inPlace` over their inputs, but only the engine knows which.
 */
function countWireBuffers(order: readonly Node[], inPlace = true): number {
  const reads = new Map<Wire, number>();
  const audioInputs = (node: Node): Wire[] =>
    node.inputs.filter((input): input is Wire => input instanceof Wire && input.node.rate === 'audio');
  for (const node of order) for (const wire of audioInputs(node)) reads.set(wire, (reads.get(wire) ?? 0) + 1);
  let alive = 0;
  let most = 0;
  for (const node of order) {
    if (node.rate === 'audio') alive += node.outputs.length;
    if (!inPlace) most = Math.max(most, alive);
    for (const wire of audioInputs(node)) {
      reads.set(wire, reads.get(wire)! - 1);
      if (reads.get(wire) === 0) alive--;
    }
    most = Math.max(most, alive);
  }
  return most;
}

function withoutDeadCode(order: readonly Node[]): Node[] {
  const read = new Set<Node>();
  const live = order.toReversed().filter((node) => {
    if (node.traits.pure && !read.has(node)) return false;
    for (const input of node.inputs) if (input instanceof Wire) read.add(input.node);
    return true;
  });
  return live.reverse();
}

/** The order in which the UGens run. */
export function schedule(nodes: readonly Node[]): Node[] {
  const all = earliestFirst(nodes);
  const live = withoutDeadCode(all);
  // Dead code stays in the rare case that it frees the buffers of signals that nothing else reads.
  const costsMore = (inPlace: boolean): boolean => countWireBuffers(live, inPlace) > countWireBuffers(all, inPlace);
  const usual = live.length < all.length && [true, false].some(costsMore) ? all : live;
  const needed = countWireBuffers(usual);
  if (needed <= STOCK_WIRE_BUFFERS) return usual;
  const sparing = latestFirst(usual);
  return countWireBuffers(sparing) < needed ? sparing : usual;
}
