import { ScsynthError } from '../../errors/index.js';
import type { OscReader } from '../../osc/reader.js';
import type { OscMessage } from '../../osc/types.js';
import { findCommand } from '../table.js';
import { asForeign } from './mark.js';

/** Never throws: a message that cannot be read has the error as its one argument, and fails alone. */
export function readForeignCommand(reader: OscReader): OscMessage {
  let message: unknown[] = [''];
  reader.lenient = true;
  try {
    message[0] = reader.atCommandNumber ? reader.int32() : reader.string();
    const spec = findCommand(message[0])?.spec;
    const last = spec?.repeat?.at(-1)?.kind;
    // Around a completion message and in a plugin, the float 1 is not the integer 1.
    reader.typed = last === 'any' || spec?.completion === true;
    if (spec) reader.arguments(message);
    if (!reader.typed && last !== 'values' && message.some(Array.isArray)) message = message.flat(Infinity);
  } catch (error) {
    if (!(error instanceof ScsynthError)) throw error;
    message = [message[0], error];
  }
  return asForeign(message) as unknown as OscMessage;
}
