import { describe, ScsynthError } from '../../errors/index.js';
import { CONTROL_UGENS, LIMITS, RATES, type GraphInput, type GraphUGen, type SynthDefGraph } from './graph.js';

/** Why the engine cannot hold this name, if it cannot. */
export function nameFault(name: unknown, maxBytes: number = LIMITS.nameBytes): string | undefined {
  if (typeof name !== 'string' || name === '') return 'is not a non-empty string';
  // In Unicode mode the range matches only halves of a pair that stand alone, which UTF-8 cannot express.
  if (name.includes('\0') || /[\ud800-\udfff]/u.test(name)) return 'holds a character that cannot be stored';
  if (Buffer.byteLength(name) > maxBytes) return `is longer than the ${maxBytes} bytes that the engine holds`;
  return undefined;
}

const isIndex = (value: unknown, length: number): boolean =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) < length;

const graphsWithNaN = new WeakSet<SynthDefGraph>();

/** NaN in a graph written in JavaScript is a mistake. In a file it is what sclang makes of `0/0`, and it plays. */
export function allowingNaN(graph: SynthDefGraph): SynthDefGraph {
  graphsWithNaN.add(graph);
  return graph;
}

/** Copies a graph while checking all that the engine takes on trust. The copy is frozen, and in single precision. */
class GraphChecker {
  readonly #source: SynthDefGraph;
  readonly #ugens: GraphUGen[] = [];

  constructor(source: SynthDefGraph) {
    this.#source = source;
  }

  check(): SynthDefGraph {
    const source = this.#source;
    const name = this.#name('its name', source.name);
    const constants = this.#numbers('constants', source.constants);
    const controlValues = this.#numbers('control values', source.controlValues, LIMITS.controls);
    const controlNames = this.#list('control names', source.controlNames, LIMITS.controls, (control) => {
      const name = this.#name('the control name', control?.name);
      if (!isIndex(control.index, controlValues.length)) {
        this.#fail(`control '${name}' has index ${describe(control.index)}, of ${controlValues.length} control values`);
      }
      return Object.freeze({ name, index: control.index });
    });
    const ugens = this.#list('UGens', source.ugens, LIMITS.ugens, (ugen) => this.#ugen(ugen));
    const variants = this.#list('variants', source.variants, LIMITS.variants, (variant) => {
      const name = this.#name('the variant name', variant?.name);
      const values = this.#numbers(`values of variant '${name}'`, variant.controlValues);
      if (values.length !== controlValues.length) {
        this.#fail(`variant '${name}' has ${values.length} values for ${controlValues.length} controls`);
      }
      return Object.freeze({ name, controlValues: values });
    });
    return Object.freeze({ name, constants, controlValues, controlNames, ugens, variants });
  }

  #ugen(ugen: GraphUGen): GraphUGen {
    const name = this.#name('the UGen name', ugen?.name, LIMITS.shortNameBytes);
    const label = `UGen ${this.#ugens.length} (${name})`;
    const { rate, special } = ugen;
    if (!RATES.includes(rate)) this.#fail(`${label} has no valid rate`);
    if (!Number.isInteger(special) || special < -32768 || special > 32767) {
      this.#fail(`${label} has the special index ${describe(special)}, which is no 16-bit integer`);
    }
    const inputs = this.#list(`inputs of ${label}`, ugen.inputs, Infinity, (input) => this.#input(label, input));
    const outputs = this.#list(`outputs of ${label}`, ugen.outputs, Infinity, (output) =>
      RATES.includes(output) ? output : this.#fail(`an output of ${label} has no valid rate`),
    );
    const controls = this.#source.controlValues.length;
    if (CONTROL_UGENS.has(name) && (special < 0 || special + outputs.length > controls)) {
      this.#fail(`${label} reads controls ${special} to ${special + outputs.length - 1}, of ${controls}`);
    }
    const copy = Object.freeze({ name, rate, special, inputs, outputs });
    this.#ugens.push(copy);
    return copy;
  }

  #input(label: string, input: GraphInput): GraphInput {
    if (typeof input !== 'object' || input === null) this.#fail(`${label} has the input ${describe(input)}`);
    if ('constant' in input) {
      const count = this.#source.constants.length;
      if (!isIndex(input.constant, count))
        this.#fail(`${label} reads constant ${describe(input.constant)}, of ${count}`);
      return Object.freeze({ constant: input.constant });
    }
    if (!isIndex(input.ugen, this.#ugens.length)) {
      this.#fail(`${label} reads from UGen ${describe(input.ugen)}, which does not come before it`);
    }
    const { name, outputs } = this.#ugens[input.ugen];
    if (!isIndex(input.output, outputs.length)) {
      this.#fail(`${label} reads output ${describe(input.output)} of ${name}, which has ${outputs.length}`);
    }
    return Object.freeze({ ugen: input.ugen, output: input.output });
  }

  #name(what: string, name: string, maxBytes?: number): string {
    const fault = nameFault(name, maxBytes);
    return fault === undefined ? name : this.#fail(`${what} ${describe(name)} ${fault}`);
  }

  #numbers(what: string, values: readonly number[], most = Infinity): readonly number[] {
    return this.#list(what, values, most, (value) =>
      typeof value === 'number' && (!Number.isNaN(value) || graphsWithNaN.has(this.#source))
        ? Math.fround(value)
        : this.#fail(`its ${what} include ${describe(value)}`),
    );
  }

  #list<T>(what: string, items: readonly T[], most: number, copy: (item: T) => T): readonly T[] {
    if (!Array.isArray(items)) this.#fail(`its ${what} are ${describe(items)}, not an array`);
    if (items.length > most) this.#fail(`it has ${items.length} ${what}, and the limit is ${most}`, 'LIMIT_EXCEEDED');
    const copies: T[] = [];
    for (const item of items) copies.push(copy(item));
    return Object.freeze(copies);
  }

  #fail(reason: string, code: 'INVALID_SYNTHDEF' | 'LIMIT_EXCEEDED' = 'INVALID_SYNTHDEF'): never {
    throw new ScsynthError(code, `SynthDef ${describe(this.#source.name)} is not valid: ${reason}`);
  }
}

export function checkGraph(graph: SynthDefGraph): SynthDefGraph {
  return new GraphChecker(graph).check();
}
