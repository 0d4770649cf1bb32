import { OscWriter, stringWords } from '../../osc/writer.js';
import type { Control, ControlTable } from '../definitions/control-table.js';
import type { ServerAccess } from '../session/server-access.js';
import { writeControls } from './controls.js';

const N_SET = stringWords('/n_set');
/** After the address, and the three type tags of a lone control. */
const ID_OFFSET = 16;

function encodeLoneSet({ tag, words }: Control): Uint8Array {
  const writer = new OscWriter(64);
  writer.words(N_SET);
  writer.beginArguments(3);
  writer.intArgument(0);
  writer.tag(tag);
  writer.words(words);
  writer.floatArgument(0);
  writer.endArguments();
  return writer.copy();
}

/** Checks and writes an `/n_set`. One number, the usual case, takes few steps, which counts until V8 has compiled them. */
export function writeSet(
  writer: OscWriter,
  id: number,
  controls: object,
  table: ControlTable,
  access: ServerAccess,
): void {
  let count = 0;
  let name = '';
  for (name in controls) count++;
  if (count === 1) {
    const control = table.find(name);
    const value = (controls as Record<string, unknown>)[name];
    if (typeof value === 'number' && !Number.isNaN(value)) {
      const start = writer.length;
      writer.raw((control.loneSet ??= encodeLoneSet(control)));
      writer.view.setInt32(start + ID_OFFSET, id);
      return writer.view.setFloat32(writer.length - 4, value);
    }
    // So that a getter runs once.
    controls = { [name]: value };
  }
  writer.words(N_SET);
  writer.beginArguments(table.setTags);
  writer.intArgument(id);
  writeControls(writer, controls, table, access);
  table.setTags = writer.tagCount;
  writer.endArguments();
}
