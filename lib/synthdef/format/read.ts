import { isUtf8 } from 'node:buffer';
import { ScsynthError } from '../../errors/index.js';
import { rationedWarnings } from '../../errors/warnings.js';
import { allowingNaN } from './check.js';
import { LIMITS, RATES, type GraphInput, type GraphUGen, type SynthDefGraph } from './graph.js';

const warn = rationedWarnings('Further definitions that use Reblock or Resample are not listed');

function warnOfOwnRates(name: string): void {
  const message = `SynthDef '${name}' uses Reblock or Resample, which engine 3.13 lacks. It runs at the server's rates`;
  warn(new ScsynthError('UNSUPPORTED', message));
}

/** Follows the layout of a file. What the fields say is judged by `checkGraph`. */
class FileReader {
  readonly #bytes: Buffer;
  #offset = 0;
  #version = 0;
  /** The size of counts and indices, which is all that formats 1 and 2 differ in. */
  #width = 2;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  file(): SynthDefGraph[] {
    if (this.#bytes.toString('latin1', 0, 4) !== 'SCgf') this.#fail("it does not begin with 'SCgf'");
    this.#offset = 4;
    this.#version = this.#integer(4);
    if (this.#version < 0 || this.#version > 3) this.#fail(`it has format ${this.#version}; 0 to 3 are known`);
    this.#width = this.#version >= 2 ? 4 : 2;
    const graphs = this.#list('definitions', this.#integer(2), 9, () => this.#definition());
    if (this.#hasMoreDefinitions()) this.#fail('data follows the last definition');
    return graphs;
  }

  /** Padding and a stray newline do no harm. A wrong count, or two files run together, would lose definitions. */
  #hasMoreDefinitions(): boolean {
    if (this.#offset === this.#bytes.length) return false;
    if (this.#bytes.toString('latin1', this.#offset, this.#offset + 4) === 'SCgf') return true;
    try {
      return this.#definition().ugens.length > 0;
    } catch {
      return false;
    }
  }

  /** Format 3 puts each definition's size before it, so that a reader can pass over the fields that it does not know. */
  #definition(): SynthDefGraph {
    if (this.#version < 3) return this.#graph();
    const end = this.#offset + this.#integer();
    const graph = this.#graph();
    if (end < this.#offset) this.#fail(`'${graph.name}' is longer than its size says`);
    const added = this.#bytes.subarray(this.#take(end - this.#offset), end);
    if (added.length >= 16 && (added.readInt32BE(0) !== 0 || added.readFloatBE(8) !== 1)) warnOfOwnRates(graph.name);
    return graph;
  }

  #graph(): SynthDefGraph {
    const name = this.#name();
    const constants = this.#floats('constants', this.#integer());
    const controlValues = this.#floats('controls', this.#integer());
    const controlNames = this.#list('control names', this.#integer(), 3, () => ({
      name: this.#name(),
      index: this.#integer(),
    }));
    const ugens = this.#list('UGens', this.#integer(), 8, () => this.#ugen());
    const variants = this.#list('variants', this.#version === 0 ? 0 : this.#integer(2), 1, () => ({
      name: this.#name(),
      controlValues: this.#floats('variant values', controlValues.length),
    }));
    // The engine ignores what is set under a name that has no value.
    const usable = controlNames.filter(({ name, index }) => name !== '' && index >= 0 && index < controlValues.length);
    return allowingNaN({ name, constants, controlValues, controlNames: usable, ugens, variants });
  }

  #ugen(): GraphUGen {
    const name = this.#name();
    const rate = RATES[this.#integer(1)];
    const inputCount = this.#integer();
    const outputCount = this.#integer();
    const special = this.#integer(2);
    const inputs = this.#list('inputs', inputCount, 2 * this.#width, () => this.#input());
    const outputs = this.#list('outputs', outputCount, 1, () => RATES[this.#integer(1)]);
    return { name, rate, special, inputs, outputs };
  }

  #input(): GraphInput {
    const ugen = this.#integer();
    const output = this.#integer();
    return ugen === -1 ? { constant: output } : { ugen, output };
  }

  #name(): string {
    const length = this.#bytes[this.#take(1)];
    const bytes = this.#bytes.subarray(this.#take(length), this.#offset);
    return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
  }

  #floats(what: string, count: number): number[] {
    return this.#list(what, count, 4, () => this.#bytes.readFloatBE(this.#take(4)));
  }

  #list<T>(what: string, count: number, leastItemBytes: number, item: () => T): T[] {
    if (count < 0 || count * leastItemBytes > this.#bytes.length - this.#offset) {
      this.#fail(
        `it is cut short or damaged: the ${count} ${what} announced before byte ${this.#offset} are not there`,
      );
    }
    const items: T[] = [];
    for (let i = 0; i < count; i++) items.push(item());
    return items;
  }

  #integer(size = this.#width): number {
    return this.#bytes.readIntBE(this.#take(size), size);
  }

  #take(size: number): number {
    if (size > this.#bytes.length - this.#offset) this.#fail(`it is cut short after ${this.#bytes.length} bytes`);
    this.#offset += size;
    return this.#offset - size;
  }

  #fail(reason: string): never {
    throw new ScsynthError('INVALID_SYNTHDEF', `Not a valid .scsyndef file: ${reason}`);
  }
}

export function checkFileSize(size: number): void {
  if (size <= LIMITS.fileBytes) return;
  throw new ScsynthError('LIMIT_EXCEEDED', `A .scsyndef file may have ${LIMITS.fileBytes} bytes; this has ${size}`);
}

export function readGraphs(bytes: Uint8Array): SynthDefGraph[] {
  checkFileSize(bytes.length);
  return new FileReader(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)).file();
}
