// How the process ends: with a result, an error or a signal.
import { constants } from 'node:os';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import { UsageError } from './arguments.js';
import { endProgress, note, warn } from './terminal.js';

const OWN_CODE = new URL('..', import.meta.url).href;
const stopping = new AbortController();
const handled = new Set<NodeJS.Signals>();
let signalCode = 0;
let outlivesReader = false;

/** In place of a stack trace: the innermost line of the user's own code. */
function placeOf({ stack = '' }: Error): string {
  const frames = [...stack.matchAll(/^(?: +at (?:async )?(?:.* \()?)?((?:file:\/\/)?\/.*?):(\d+)(?::\d+\)?)?$/gm)];
  const own = frames.find(([, file]) => !file.startsWith(OWN_CODE) && !file.includes('/node_modules/'));
  return own ? `${own[1].startsWith('file:') ? fileURLToPath(own[1]) : own[1]}:${own[2]}: ` : '';
}

export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return typeof error === 'string' ? error : inspect(error);
  return process.env.NODE_SCSYNTH_DEBUG ? inspect(error) : `${placeOf(error)}${error.message}`;
}

/** Waits for the output to leave, but not for whatever a user's module has left running. */
export function exit(code: number): void {
  endProgress();
  process.stdout.write('', () => process.stderr.write('', () => process.exit(code)));
}

export function exitWith(error: unknown): void {
  if (stopping.signal.aborted) return exit(signalCode);
  note(`node-scsynth: ${messageOf(error)}`);
  if (error instanceof UsageError) note(`See '${error.help}'.`);
  exit(error instanceof UsageError ? 2 : 1);
}

/** The first signal asks the command to tidy up. A second one does not wait for that. */
export function interrupt(name: NodeJS.Signals): void {
  signalCode = 128 + constants.signals[name];
  if (stopping.signal.aborted) process.exit(signalCode);
  stopping.abort();
}

/** Until a command asks for this, a signal just ends the process, which also works in an endless loop. */
export function interruption(names: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP']): AbortSignal {
  for (const name of names) if (!handled.has(name)) process.on(name, interrupt);
  for (const name of names) handled.add(name);
  return stopping.signal;
}

/** Resolves when a signal has come. */
export function interrupted(): Promise<void> {
  const { signal } = stopping;
  return new Promise((resolve) => (signal.aborted ? resolve() : signal.addEventListener('abort', () => resolve())));
}

/** For a server, whose work is not its output. */
export function outliveReader(): void {
  outlivesReader = true;
}

/** For a command that outlives the errors of a user's code. */
export function catchUncaught(handle: (error: unknown) => void): void {
  process.off('uncaughtException', exitWith).on('uncaughtException', handle);
}

export function watchProcess(): void {
  process.on('uncaughtException', exitWith);
  process.removeAllListeners('warning').on('warning', (warning) => warn(warning.message));
  process.stderr.on('error', () => {});
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (outlivesReader) return;
    // A reader such as `head` has had enough.
    if (error.code !== 'EPIPE') note(`node-scsynth: Cannot write the output: ${error.message}`);
    process.exit(error.code === 'EPIPE' ? 0 : 1);
  });
}
