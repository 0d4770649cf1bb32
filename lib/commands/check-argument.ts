import { describe, invalidArgument, ScsynthError } from '../errors/index.js';
import { checkPath } from '../files/check-path.js';
import { checkNesting, checkText } from '../osc/encode.js';
import { TimeTag } from '../osc/time-tag.js';
import { float, isBundle, type OscArgument, type OscPacket, type OscTypedValue } from '../osc/types.js';
import { MAX_INT32, MAX_NAME_BYTES, MAX_PACKET_BYTES, MIN_INT32 } from './limits.js';
import type { Field, CheckContext } from './spec.js';

const BUS_MAPPING = /^[ca]\d{1,9}$/;
const TABLE_SIZES = { buffer: 'buffers', controlBus: 'controlBuses', audioBus: 'audioBuses' } as const;
/** A type tag and a word. */
const SCALAR_BYTES = 5;

/** The state of one packet's way through the packet check. */
export class Inspection {
  readonly context: CheckContext;
  /** The command being checked, for error messages. */
  address = '';
  #bytes = 0;

  constructor(context: CheckContext) {
    this.context = context;
  }

  /** Counts encoded bytes as they are checked, so that an outsized packet is refused early. */
  spend(bytes: number): void {
    this.#bytes += bytes;
    if (this.#bytes > MAX_PACKET_BYTES) throw packetTooLarge();
  }

  name(field: Field): string {
    return `the ${field.name} of ${this.address}`;
  }
}

export function packetTooLarge(): ScsynthError {
  return new ScsynthError('LIMIT_EXCEEDED', `A packet may hold ${MAX_PACKET_BYTES} bytes at most. Send it in parts.`);
}

/** Takes the wrapping off a number or string, whichever OSC type it came as. */
export function plain(value: unknown): unknown {
  if (typeof value === 'object') {
    const typed = value as OscTypedValue | null;
    if (typed?.type === 'int' || typed?.type === 'float' || typed?.type === 'double') return typed.value;
    return typed?.type === 'symbol' ? typed.value : value;
  }
  return typeof value === 'boolean' || typeof value === 'bigint' ? Number(value) : value;
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || value instanceof Float32Array || value instanceof Float64Array;
}

export function isPacket(value: unknown): boolean {
  return value instanceof Uint8Array || Array.isArray(value) || isBundle(value as OscPacket);
}

export function checkName(what: string, value: unknown): string {
  const name = checkText(what, value);
  if (name.length > 0 && Buffer.byteLength(name) <= MAX_NAME_BYTES) return name;
  throw invalidArgument(what, `a name of 1 to ${MAX_NAME_BYTES} bytes`, value);
}

function checkInTable(what: string, index: number, option: keyof CheckContext, size: number): void {
  if (index < size) return;
  throw new ScsynthError(
    'OUT_OF_RANGE',
    `Expected at most ${size - 1} for ${what}, received ${index}. Raise the ${option} option to get more.`,
  );
}

/** Whether a string asks a control to follow a bus. Throws if there is no such bus. */
export function isBusMapping(value: unknown, context: CheckContext): value is string {
  if (typeof value !== 'string' || !BUS_MAPPING.test(value)) return false;
  const option = value[0] === 'c' ? 'controlBuses' : 'audioBuses';
  checkInTable(`the bus in ${describe(value)}`, Number(value.slice(1)), option, context[option]);
  return true;
}

function checkInt(field: Field, given: unknown, inspection: Inspection): number {
  const { min = MIN_INT32, max = MAX_INT32 } = field;
  const value = field.truncate && typeof given === 'number' ? Math.trunc(given) : given;
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return value | 0;
  const range = field.min === undefined ? 'of 32 bits' : `from ${min} to ${max}`;
  throw invalidArgument(inspection.name(field), `an integer ${range}`, given);
}

function checkValue(field: Field, value: unknown, inspection: Inspection): number | string {
  if (typeof value === 'number' && !Number.isNaN(value)) return value;
  if (field.kind === 'float') throw invalidArgument(inspection.name(field), 'a number', value);
  if (!isBusMapping(value, inspection.context)) {
    throw invalidArgument(inspection.name(field), "a number, or a bus such as 'c3' or 'a8'", value);
  }
  inspection.spend(value.length);
  return value;
}

function flattenValues(field: Field, list: ArrayLike<unknown>, inspection: Inspection, into: OscArgument[], depth = 0) {
  checkNesting('Arrays', depth);
  for (let i = 0; i < list.length; i++) {
    const item = plain(list[i]);
    inspection.spend(SCALAR_BYTES);
    if (isList(item)) flattenValues(field, item, inspection, into, depth + 1);
    else into.push(checkValue(field, item, inspection));
  }
  return into;
}

/** The engine's reader does not step over a type that it does not expect, so a plugin gets only the common ones. */
function checkPluginArgument(field: Field, given: unknown, inspection: Inspection, depth = 0): OscArgument {
  const value = given === null ? 0 : plain(given);
  const type = (given as OscTypedValue | null | undefined)?.type;
  if (typeof value === 'number') {
    if (type === 'int' || typeof given === 'bigint') return checkInt(field, value, inspection);
    return type === undefined && value === (value | 0) ? value | 0 : float(value);
  }
  if (typeof value === 'string' || value instanceof Uint8Array) {
    inspection.spend(Buffer.byteLength(value) + 3);
    return typeof value === 'string' ? checkText(inspection.name(field), value) : value;
  }
  if (value instanceof TimeTag) {
    inspection.spend(4);
    return value;
  }
  const midi = type === 'midi' ? (given as { value?: unknown }).value : undefined;
  if (Array.isArray(midi) && midi.length === 4 && midi.every((byte) => byte === (byte & 255))) {
    return given as OscTypedValue;
  }
  if (!isList(value)) throw invalidArgument(inspection.name(field), 'a number, string, Uint8Array or array', given);
  checkNesting('Arrays', depth);
  inspection.spend(value.length * SCALAR_BYTES);
  return Array.from(value, (item) => checkPluginArgument(field, item, inspection, depth + 1));
}

function checkString(field: Field, value: unknown, inspection: Inspection): string {
  const what = inspection.name(field);
  const text = field.kind === 'path' ? checkPath(what, value, inspection.context.directory) : checkName(what, value);
  if (field.choices && !field.choices.includes(text.toLowerCase())) {
    throw invalidArgument(what, `one of ${field.choices.join(', ')}`, text);
  }
  inspection.spend(Buffer.byteLength(text));
  return text;
}

/** One argument in the form that the engine reads right, or an error. */
export function checkArgument(field: Field, given: unknown, inspection: Inspection): OscArgument {
  const value = plain(given);
  inspection.spend(SCALAR_BYTES);
  switch (field.kind) {
    case 'int':
    case 'node':
    case 'newNode':
      return checkInt(field, value, inspection);
    case 'buffer':
    case 'controlBus':
    case 'audioBus': {
      const index = checkInt(field, value, inspection);
      const option = TABLE_SIZES[field.kind];
      const size = inspection.context[option];
      if (index >= size) checkInTable(inspection.name(field), index, option, size);
      return index;
    }
    case 'control':
      if (typeof value === 'string') return checkString(field, value, inspection);
      if (typeof value === 'number' && value === (value | 0) && value >= 0) return value | 0;
      throw invalidArgument(inspection.name(field), 'a name or an index', given);
    case 'values':
      return isList(value) ? flattenValues(field, value, inspection, []) : checkValue(field, value, inspection);
    case 'value':
    case 'float':
      return checkValue(field, value, inspection);
    case 'name':
    case 'path':
      return checkString(field, value, inspection);
    case 'definitions':
      if (!(value instanceof Uint8Array)) throw invalidArgument(inspection.name(field), 'a Uint8Array', given);
      inspection.spend(value.length + 3);
      return value;
    case 'any':
      return checkPluginArgument(field, given, inspection);
  }
}
