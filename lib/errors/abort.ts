import { invalidArgument } from './arguments.js';
import { ScsynthError } from './scsynth-error.js';

export function abortedError(what: string, signal: AbortSignal): ScsynthError {
  return new ScsynthError('ABORTED', `${what} was aborted`, { cause: signal.reason });
}

/** Throws if this is no signal, or if it has been aborted. */
export function checkSignal(what: string, signal: AbortSignal | undefined): void {
  if (signal === undefined) return;
  if (typeof signal?.addEventListener !== 'function') throw invalidArgument('signal', 'an AbortSignal', signal);
  if (signal.aborted) throw abortedError(what, signal);
}
