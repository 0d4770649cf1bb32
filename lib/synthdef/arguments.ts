import { checkInteger, checkOptions, describe, invalidArgument, ScsynthError, suggest } from '../errors/index.js';
import { mapLeaves } from './graph/expand.js';
import type { Tree } from './graph/node.js';
import { toTree } from './signal.js';

/** In the order of the engine's numbers. */
// prettier-ignore
export const DONE_ACTIONS = [
  'none', 'pauseSelf', 'freeSelf', 'freeSelfAndPrev', 'freeSelfAndNext', 'freeSelfAndFreeAllInPrev',
  'freeSelfAndFreeAllInNext', 'freeSelfToHead', 'freeSelfToTail', 'freeSelfPausePrev', 'freeSelfPauseNext',
  'freeSelfAndDeepFreePrev', 'freeSelfAndDeepFreeNext', 'freeAllInGroup', 'freeGroup', 'freeSelfResumeNext',
] as const;

/** What happens to the synth when an envelope, a line or a sample ends. */
export type DoneAction = (typeof DONE_ACTIONS)[number];

/** Argument names in order, with their defaults: `undefined` if one must be given, `null` if it may be left out. */
export type Defaults = Readonly<Record<string, unknown>>;

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function byName(owner: string, names: readonly string[], given: readonly unknown[]): Record<string, unknown> {
  if (given.length === 1 && isPlainObject(given[0])) {
    const scaling = ['mul', 'add'].find((name) => name in (given[0] as object) && !names.includes(name));
    if (scaling)
      throw new ScsynthError('INVALID_ARGUMENT', `${owner} has no '${scaling}'. Call .${scaling}() on its result`);
    checkOptions(owner, given[0], names);
    return given[0];
  }
  if (given.length > names.length) {
    const message = `${owner} takes (${names.join(', ')}), received ${given.length} arguments`;
    throw new ScsynthError('INVALID_ARGUMENT', `${message}. To scale a signal, call .mul() and .add() on it`);
  }
  return Object.fromEntries(given.map((value, i) => [names[i], value]));
}

/**
 * Takes arguments by position or as one object, and fills in defaults.
 * An `undefined` that was passed is refused, since it is nearly always a misspelled name.
 */
export function readArguments(owner: string, defaults: Defaults, given: readonly unknown[]): Record<string, unknown> {
  const names = Object.keys(defaults);
  const passed = byName(owner, names, given);
  const args: Record<string, unknown> = {};
  for (const name of names) {
    const isPassed = Object.hasOwn(passed, name);
    args[name] = isPassed ? passed[name] : (defaults[name] ?? undefined);
    if (args[name] !== undefined || defaults[name] === null) continue;
    throw new ScsynthError('INVALID_ARGUMENT', `${argumentOf(owner, name)} is ${isPassed ? 'undefined' : 'missing'}`);
  }
  return args;
}

export const argumentOf = (owner: string, name: string): string => `'${name}' of ${owner}`;

function doneActionNumbers(what: string, action: unknown): unknown {
  if (Array.isArray(action))
    return action.map((item) => (typeof item === 'string' ? doneActionNumbers(what, item) : item));
  if (typeof action !== 'string') return action;
  const number = DONE_ACTIONS.indexOf(action as DoneAction);
  if (number >= 0) return number;
  throw new ScsynthError(
    'INVALID_ARGUMENT',
    `${describe(action)} for ${what} is no done action. ${suggest(action, DONE_ACTIONS)}`,
  );
}

/** Checks the argument `name` of `owner` as an input. */
export function readInput(owner: string, name: string, value: unknown): Tree {
  const what = argumentOf(owner, name);
  if (name !== 'doneAction') return toTree(what, value);
  return mapLeaves(toTree(what, doneActionNumbers(what, value)), (action) =>
    typeof action === 'number' ? checkInteger(what, action, 0, DONE_ACTIONS.length - 1) : action,
  );
}

/** Text as the engine takes it: a byte in each input. */
export function textInputs(what: string, text: unknown): number[] {
  if (typeof text !== 'string' || text.includes('\0') || Buffer.byteLength(text) > 1024) {
    throw invalidArgument(what, 'a string of at most 1024 bytes', text);
  }
  return [...new Int8Array(Buffer.from(text))];
}
