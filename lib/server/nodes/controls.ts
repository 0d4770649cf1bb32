import { isBusMapping, isList } from '../../commands/check-argument.js';
import { describe, invalidArgument, ScsynthError } from '../../errors/index.js';
import { TAG_CLOSE, TAG_OPEN } from '../../osc/tags.js';
import { OscWriter } from '../../osc/writer.js';
import type { ControlShape, SynthDef } from '../../synthdef/format/index.js';
import type { Bus } from '../resources/buses.js';
import { type Control, ControlTable } from '../definitions/control-table.js';
import { Resource } from '../resources/resource.js';
import type { ServerAccess } from '../session/server-access.js';
import type { SoundBuffer } from '../resources/sound-buffer.js';

/** A number; 1 or 0 for a boolean; the number of a bus or buffer; or `bus.asMap()`, to follow that bus. */
export type ControlValue = number | boolean | Bus | SoundBuffer | `${'a' | 'c'}${number}`;

/** Values for some of a definition's controls. An array control takes an array, which may be shorter. */
export type ControlValues<Controls extends ControlShape = ControlShape> = {
  readonly [Name in keyof Controls]?: Controls[Name] extends number
    ? ControlValue
    : ControlValue | readonly ControlValue[] | Float32Array;
};

export function checkControlsObject(controls: unknown): void {
  if (typeof controls !== 'object' || controls === null || Array.isArray(controls) || controls instanceof Map) {
    throw invalidArgument('controls', 'an object such as { freq: 440 }', controls);
  }
}

export function checkFits({ key, size }: Control, count: number): void {
  if (size === undefined || count <= size) return;
  throw new ScsynthError('OUT_OF_RANGE', `The control ${describe(key)} takes ${size} values at most, and got ${count}`);
}

function writeValue(writer: OscWriter, control: Control, value: unknown, session: ServerAccess): void {
  if (typeof value === 'number' && !Number.isNaN(value)) writer.floatArgument(value);
  else if (typeof value === 'boolean') writer.floatArgument(value ? 1 : 0);
  else if (value instanceof Resource) writer.floatArgument(value.numberIn(session));
  else if (isBusMapping(value, session.checkContext)) writer.stringArgument(value);
  else throw invalidArgument(`the control ${describe(control.key)}`, 'a number, a bus or a buffer', value);
}

function writeAnyValue(writer: OscWriter, control: Control, value: unknown, session: ServerAccess): void {
  if (!isList(value)) return writeValue(writer, control, value, session);
  checkFits(control, value.length);
  writer.tag(TAG_OPEN);
  for (let i = 0; i < value.length; i++) writeValue(writer, control, value[i], session);
  writer.tag(TAG_CLOSE);
}

/** Checks and writes the pairs of `/s_new` and `/n_set`. For numbers it makes no garbage. */
export function writeControls(writer: OscWriter, controls: object, table: ControlTable, session: ServerAccess): void {
  for (const name in controls) {
    const control = table.find(name);
    const value = (controls as Record<string, unknown>)[name];
    const isNumber = typeof value === 'number' && !Number.isNaN(value);
    if (!isNumber && (value === undefined || (isList(value) && value.length === 0))) continue;
    writer.tag(control.tag);
    writer.words(control.words);
    if (isNumber) writer.floatArgument(value);
    else writeAnyValue(writer, control, value, session);
  }
}

const scratch = new OscWriter();

/** For controls that are kept for later: a mistake should throw now, not spoil every synth to come. */
export function checkControls(access: ServerAccess, def: SynthDef | undefined, controls: object): void {
  checkControlsObject(controls);
  scratch.length = 0;
  scratch.beginArguments(0);
  writeControls(scratch, controls, def ? ControlTable.of(def) : ControlTable.open, access);
}
