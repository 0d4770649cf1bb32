import { ScsynthError } from '../errors/index.js';

const MAX_REMEMBERED = 1000;
const given = new Set<string>();

/** A process warning about a file that is read although it is flawed. It comes once, however often the file is read. */
export function warnAboutFile(message: string): void {
  if (given.has(message)) return;
  if (given.size === MAX_REMEMBERED) given.clear();
  given.add(message);
  process.emitWarning(new ScsynthError('INVALID_FILE', message));
}
