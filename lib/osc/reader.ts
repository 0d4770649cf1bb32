import { isUtf8 } from 'node:buffer';
import { describe, ScsynthError } from '../errors/index.js';
import { checkNesting } from './encode.js';
import { BUNDLE_HEADER_BYTES, BUNDLE_MARK, COMMA, padded } from './tags.js';
import { TimeTag } from './time-tag.js';
import type { OscArgument } from './types.js';

const HASH = 0x23;
/** Up to here a loop beats a call into Buffer's native code. */
const SHORT_STRING = 12;

/** The same memory, with Buffer's methods. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Reads the packet in `bytes[start..end)`, and never past it. */
export class OscReader {
  /** Whether numbers, symbols and chars come back as `{ type, value }`. */
  typed = false;
  /** Whether bytes that are not UTF-8 become U+FFFD, and bytes after the last argument are ignored. */
  lenient = false;
  readonly #bytes: Buffer;
  readonly #end: number;
  #offset: number;

  constructor(bytes: Buffer, start = 0, end = bytes.length) {
    this.#bytes = bytes;
    this.#offset = start;
    this.#end = end;
    if (end === start) throw this.malformed('it is empty');
    if ((end - start) % 4 !== 0) throw this.malformed(`its size, ${end - start} bytes, is no multiple of 4`);
  }

  get atEnd(): boolean {
    return this.#offset === this.#end;
  }

  get atBundle(): boolean {
    return this.#bytes[this.#offset] === HASH;
  }

  /** Whether an integer stands in place of the address, as scsynth allows. */
  get atCommandNumber(): boolean {
    return this.#bytes[this.#offset] === 0;
  }

  malformed(cause: string): ScsynthError {
    return new ScsynthError('INVALID_PACKET', `Malformed OSC packet at byte ${this.#offset}: ${cause}`);
  }

  int32(): number {
    return this.#bytes.readInt32BE(this.#take(4));
  }

  string(): string {
    const bytes = this.#bytes;
    const start = this.#offset;
    let end = start;
    let bits = 0;
    while (end < this.#end && bytes[end] !== 0) bits |= bytes[end++];
    if (end === this.#end) throw this.malformed('a string has no end');
    if (bits > 0x7f && !this.lenient && !isUtf8(bytes.subarray(start, end))) {
      throw this.malformed('a string is not UTF-8');
    }
    this.#offset = start + padded(end - start + 1);
    // scsynth finds a string's end by the last byte of each word, so it would read this packet differently.
    if (bytes[this.#offset - 1] !== 0) throw this.malformed('a string is not padded with zeros');
    if (bits > 0x7f || end - start > SHORT_STRING) return bytes.toString('utf8', start, end);
    let text = '';
    for (let at = start; at < end; at++) text += String.fromCharCode(bytes[at]);
    return text;
  }

  /** Reads the start of a bundle and gives its time. */
  bundleHeader(): TimeTag {
    if (this.#end - this.#offset < BUNDLE_HEADER_BYTES) throw this.malformed('a bundle has no time tag');
    if (this.string() !== BUNDLE_MARK) throw this.malformed(`a bundle must start with '${BUNDLE_MARK}'`);
    return this.#timeTag();
  }

  /** A reader for the next packet of a bundle. */
  element(): OscReader {
    const size = this.#size('a bundle element');
    const start = this.#take(size);
    const reader = new OscReader(this.#bytes, start, start + size);
    reader.typed = this.typed;
    reader.lenient = this.lenient;
    return reader;
  }

  /** Reads all that follows the address, onto the end of `message`. */
  arguments(message: unknown[]): void {
    // The oldest senders leave the type tags out of a message with no arguments.
    if (this.atEnd) return;
    if (this.#bytes[this.#offset] !== COMMA) throw this.malformed('the arguments have no type tags');
    const tags = this.string();
    const outer: unknown[][] = [];
    let list = message;
    for (let i = 1; i < tags.length; i++) {
      if (tags[i] === '[') {
        checkNesting('Arrays', outer.length);
        outer.push(list);
        list.push((list = []));
      } else if (tags[i] === ']') {
        if (outer.length === 0) throw this.malformed("the type tags have a ']' with no '['");
        list = outer.pop()!;
      } else {
        list.push(this.#argument(tags[i]));
      }
    }
    if (outer.length > 0) throw this.malformed("the type tags have a '[' with no ']'");
    if (!this.atEnd && !this.lenient)
      throw this.malformed(`${this.#end - this.#offset} bytes follow the last argument`);
  }

  #argument(tag: string): OscArgument {
    switch (tag) {
      case 'i':
        return this.#number('int', this.int32());
      case 'f':
        return this.#number('float', this.#bytes.readFloatBE(this.#take(4)));
      case 'd':
        return this.#number('double', this.#bytes.readDoubleBE(this.#take(8)));
      case 'h':
        return this.#bytes.readBigInt64BE(this.#take(8));
      case 's':
        return this.string();
      case 'S':
        return this.#text('symbol', this.string());
      case 'c':
        return this.#text('char', this.#character());
      case 'b':
        return this.#blob(this.#size('a blob'));
      case 't':
        return this.#timeTag();
      case 'r':
      case 'm':
        return { type: tag === 'r' ? 'color' : 'midi', value: [...this.#blob(4)] as [number, number, number, number] };
      case 'T':
      case 'F':
        return tag === 'T';
      case 'N':
        return null;
      case 'I':
        return { type: 'impulse' };
      default:
        throw this.malformed(`${describe(tag)} is not a type tag`);
    }
  }

  #number(type: 'int' | 'float' | 'double', value: number): OscArgument {
    return this.typed ? { type, value } : value;
  }

  #text(type: 'symbol' | 'char', value: string): OscArgument {
    return this.typed ? { type, value } : value;
  }

  #character(): string {
    const code = this.int32();
    if (code < 0 || code > 0x10ffff) throw this.malformed(`${code} is not a character`);
    return String.fromCodePoint(code);
  }

  #blob(size: number): Uint8Array {
    const start = this.#take(padded(size));
    return new Uint8Array(this.#bytes.subarray(start, start + size));
  }

  #timeTag(): TimeTag {
    return new TimeTag(this.int32() >>> 0, this.int32() >>> 0);
  }

  #size(what: string): number {
    const size = this.int32();
    const left = this.#end - this.#offset;
    if (size < 0 || size > left) throw this.malformed(`${what} claims ${size} bytes, and ${left} are left`);
    return size;
  }

  #take(count: number): number {
    const offset = this.#offset;
    if (offset + count > this.#end) throw this.malformed('it ends in the middle of a value');
    this.#offset = offset + count;
    return offset;
  }
}
