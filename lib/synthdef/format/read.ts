import { isUtf8 } from 'node:buffer';
import { ScsynthError } from '../../errors/index.js';
import { LIMITS, RATES, type GraphInput, type GraphUGen, type SynthDefGraph } from './graph.js';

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
    if (this.#version < 0 || this.#version > 2) this.#fail(`it has format ${this.#version}; 0, 1 and 2 are known`);
    this.#width = this.#version === 2 ? 4 : 2;
    const graphs = this.#list('definitions', this.#integer(2), 9, () => this.#graph());
    // Zeros are padding. Anything else means a wrong count or two files run together.
    if (this.#bytes.subarray(this.#offset).some((byte) => byte !== 0)) this.#fail('data follows the last definition');
    return graphs;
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
    return { name, constants, controlValues, controlNames, ugens, variants };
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
