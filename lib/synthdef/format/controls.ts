import { CONTROL_UGENS, type GraphUGen, type SynthDefGraph } from './graph.js';

/** `scalar` controls are read once, when the synth starts; `trigger` controls fall back to 0 after one block. */
export type ControlRate = 'control' | 'audio' | 'trigger' | 'scalar';

/** A named control of a definition. */
export interface ControlInfo {
  readonly name: string;
  /** The index of its first value among all the control values of the synth. */
  readonly index: number;
  /** How many values it has: more than 1 for an array. */
  readonly length: number;
  readonly defaults: readonly number[];
  readonly rate: ControlRate;
}

function rateOf(ugen: GraphUGen): ControlRate {
  if (ugen.name === 'TrigControl') return 'trigger';
  return ugen.rate === 'demand' ? 'control' : ugen.rate;
}

/** A file stores only where each name starts, so a control reaches up to the next one. */
export function describeControls(graph: SynthDefGraph): readonly ControlInfo[] {
  const rates = new Map<number, ControlRate>();
  for (const ugen of graph.ugens) {
    if (CONTROL_UGENS.has(ugen.name)) ugen.outputs.forEach((_, i) => rates.set(ugen.special + i, rateOf(ugen)));
  }
  const starts = [...new Set(graph.controlNames.map(({ index }) => index))].sort((a, b) => a - b);
  const values = new Map(
    starts.map((start, i) => [start, Object.freeze(graph.controlValues.slice(start, starts[i + 1]))]),
  );

  const controls = new Map<string, ControlInfo>();
  for (const { name, index } of graph.controlNames) {
    // Of two equal names the engine finds only the first.
    if (controls.has(name)) continue;
    const defaults = values.get(index) ?? [];
    const rate = rates.get(index) ?? 'control';
    controls.set(name, Object.freeze({ name, index, length: defaults.length, defaults, rate }));
  }
  return Object.freeze([...controls.values()]);
}
