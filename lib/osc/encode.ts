import { checkInteger, checkOptions, invalidArgument, ScsynthError } from '../errors/index.js';
import { BUNDLE_MARK, TAG_CLOSE, TAG_OPEN } from './tags.js';
import { TimeTag, toTimeTag } from './time-tag.js';
import { isBundle, MAX_NESTING, type OscPacket, type OscTypedValue } from './types.js';
import { OscWriter } from './writer.js';

const LONE_SURROGATE = /\p{Surrogate}/u;

/** Refuses what would not come back as the same string. */
export function checkText(name: string, text: unknown): string {
  if (typeof text === 'string' && !text.includes('\0') && !LONE_SURROGATE.test(text)) return text;
  throw invalidArgument(name, 'well-formed text with no NUL character', text);
}

export function checkNesting(what: string, depth: number): void {
  if (depth >= MAX_NESTING) {
    throw new ScsynthError('LIMIT_EXCEEDED', `${what} may be nested ${MAX_NESTING} deep at most. Flatten them.`);
  }
}

function tag(writer: OscWriter, letter: string): void {
  writer.tag(letter.charCodeAt(0));
}

function writeNumber(writer: OscWriter, value: number): void {
  if (Object.is(value | 0, value)) return writer.intArgument(value);
  if (!Number.isInteger(value) || value === 0) return writer.floatArgument(value);
  // A float32 would change a whole number that is too large for an int32.
  tag(writer, 'd');
  writer.float64(value);
}

function writeTyped(writer: OscWriter, typed: OscTypedValue): void {
  switch (typed.type) {
    case 'int':
      return writer.intArgument(checkInteger('an OSC int', typed.value, -(2 ** 31), 2 ** 31 - 1));
    case 'float':
    case 'double':
      if (typeof typed.value !== 'number') throw invalidArgument(`an OSC ${typed.type}`, 'a number', typed.value);
      if (typed.type === 'float') return writer.floatArgument(typed.value);
      tag(writer, 'd');
      return writer.float64(typed.value);
    case 'symbol':
      tag(writer, 'S');
      return writer.string(checkText('an OSC symbol', typed.value));
    case 'char':
      if (typeof typed.value !== 'string' || [...typed.value].length !== 1) {
        throw invalidArgument('an OSC char', 'one character', typed.value);
      }
      tag(writer, 'c');
      return writer.int32(typed.value.codePointAt(0)!);
    case 'color':
    case 'midi': {
      const name = `an OSC ${typed.type} value`;
      if (typed.value?.length !== 4) throw invalidArgument(name, 'four bytes', typed.value);
      tag(writer, typed.type === 'color' ? 'r' : 'm');
      return writer.raw(Uint8Array.from(typed.value, (byte) => checkInteger(`a byte of ${name}`, byte, 0, 255)));
    }
    case 'impulse':
      return tag(writer, 'I');
    default:
      throw invalidArgument('an OSC argument', 'a number, string, boolean, null, Uint8Array or array', typed);
  }
}

/** Checks and writes one argument of any type. */
export function writeArgument(writer: OscWriter, value: unknown, depth = 0): void {
  if (typeof value === 'number') return writeNumber(writer, value);
  if (typeof value === 'string') return writer.stringArgument(checkText('an OSC string', value));
  if (typeof value === 'boolean') return tag(writer, value ? 'T' : 'F');
  if (value === null) return tag(writer, 'N');
  if (value instanceof Uint8Array) return writer.blobArgument(value);
  if (typeof value === 'bigint') {
    if (BigInt.asIntN(64, value) !== value) throw invalidArgument('an OSC int64', 'a bigint of 64 bits', value);
    tag(writer, 'h');
    return writer.int64(value);
  }
  if (value instanceof TimeTag) {
    tag(writer, 't');
    return writer.timeTag(value);
  }
  if (Array.isArray(value)) {
    checkNesting('Arrays', depth);
    writer.tag(TAG_OPEN);
    for (const item of value) writeArgument(writer, item, depth + 1);
    return writer.tag(TAG_CLOSE);
  }
  if (value === undefined) throw invalidArgument('an OSC argument', 'a value', value);
  writeTyped(writer, value as OscTypedValue);
}

function writePacket(writer: OscWriter, packet: OscPacket, depth: number): void {
  if (Array.isArray(packet)) {
    if (!checkText('an OSC address', packet[0]).startsWith('/')) {
      throw invalidArgument('an OSC address', "a string that starts with '/'", packet[0]);
    }
    writer.string(packet[0]);
    writer.beginArguments(packet.length - 1);
    for (let i = 1; i < packet.length; i++) writeArgument(writer, packet[i]);
    return writer.endArguments();
  }
  if (!isBundle(packet) || !Array.isArray(packet.packets)) {
    throw invalidArgument('an OSC packet', '[address, ...args] or { time, packets }', packet);
  }
  checkOptions('A bundle', packet, ['time', 'packets']);
  checkNesting('Bundles', depth);
  writer.string(BUNDLE_MARK);
  writer.timeTag(toTimeTag(packet.time));
  for (const element of packet.packets) {
    const size = writer.beginSized();
    writePacket(writer, element, depth + 1);
    writer.endSized(size);
  }
}

/** The bytes of a message or bundle. */
export function encode(packet: OscPacket): Uint8Array {
  const writer = new OscWriter();
  writePacket(writer, packet, 0);
  return writer.copy();
}
