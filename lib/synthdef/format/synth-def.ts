import { invalidArgument, ScsynthError } from '../../errors/index.js';
import { checkGraph } from './check.js';
import { describeControls, type ControlInfo } from './controls.js';
import { LIMITS, type SynthDefGraph } from './graph.js';
import { toDot, toText } from './print.js';
import { readGraphs } from './read.js';
import { writeGraphs } from './write.js';

/** Control names with the kind of value that each takes: `number`, or `readonly number[]` for an array. */
export type ControlShape = Readonly<Record<string, number | readonly number[]>>;

/** A compiled synth definition. It never changes, and belongs to no server. */
export class SynthDef<Controls extends ControlShape = ControlShape> {
  readonly name: string;
  readonly graph: SynthDefGraph;
  /** The named controls, in the order in which they were declared. */
  readonly controls: readonly ControlInfo[];
  /** The default of each control, by name. */
  readonly defaults: Readonly<Controls>;
  readonly #controlsByName: ReadonlyMap<string, ControlInfo>;

  /** Makes a definition from plain data, which it checks and copies. Most come from `synthDef` or `decodeSynthDefs`. */
  constructor(graph: SynthDefGraph) {
    if (typeof graph !== 'object' || graph === null)
      throw invalidArgument('the graph of a SynthDef', 'an object', graph);
    this.graph = checkGraph(graph);
    this.name = this.graph.name;
    this.controls = describeControls(this.graph);
    this.#controlsByName = new Map(this.controls.map((control) => [control.name, control]));
    const entries = this.controls.map(({ name, defaults }) => [name, defaults.length === 1 ? defaults[0] : defaults]);
    this.defaults = Object.freeze(Object.fromEntries(entries) as Controls);
  }

  /** The control of this name, if there is one. */
  control(name: string): ControlInfo | undefined {
    return this.#controlsByName.get(name);
  }

  /** A `.scsyndef` file of format 2 that holds this definition alone. */
  toBytes(): Uint8Array {
    return writeGraphs([this.graph]);
  }

  /** The controls and UGens as text, one a line, with inputs in the engine's order. */
  toString(): string {
    return toText(this.graph);
  }

  /** The graph in Graphviz's DOT language. */
  toDot(): string {
    return toDot(this.graph);
  }
}

/** Reads every definition of a `.scsyndef` file of format 0 to 3. Throws `INVALID_SYNTHDEF` if it is damaged. */
export function decodeSynthDefs(bytes: Uint8Array): SynthDef[] {
  if (!(bytes instanceof Uint8Array)) throw invalidArgument('decodeSynthDefs', 'a Uint8Array', bytes);
  return readGraphs(bytes).map((graph) => new SynthDef(graph));
}

/** Writes definitions as one `.scsyndef` file of format 2. */
export function encodeSynthDefs(defs: SynthDef | readonly SynthDef[]): Uint8Array {
  const list: readonly unknown[] = Array.isArray(defs) ? defs : [defs];
  if (list.length > LIMITS.definitions) {
    throw new ScsynthError('LIMIT_EXCEEDED', `A file holds ${LIMITS.definitions} definitions, not ${list.length}`);
  }
  const graphs = Array.from(list, (def) => {
    if (def instanceof SynthDef) return def.graph;
    throw invalidArgument('encodeSynthDefs', 'a SynthDef or an array of them', def);
  });
  return writeGraphs(graphs);
}
