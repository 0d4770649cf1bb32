import { inspect } from 'node:util';
import { ScsynthError } from './scsynth-error.js';
import { suggest } from './suggest.js';

/** A value as it appears in a message: short, whatever its size. */
export function describe(value: unknown): string {
  return inspect(value, { depth: 1, maxArrayLength: 6, maxStringLength: 80, breakLength: Infinity }).slice(0, 200);
}

/** Words every argument error: expected what, for what, received what. */
export function invalidArgument(name: string, expected: string, received: unknown): ScsynthError {
  const found = received instanceof Promise ? 'a promise. Await it first.' : describe(received);
  return new ScsynthError('INVALID_ARGUMENT', `Expected ${expected} for ${name}, received ${found}`);
}

function describeRange(min: number, max: number): string {
  if (min === -Infinity) return max === Infinity ? '' : ` of at most ${max}`;
  return max === Infinity ? ` of at least ${min}` : ` from ${min} to ${max}`;
}

export function checkNumber(name: string, value: unknown, min = -Infinity, max = Infinity): number {
  if (typeof value === 'number' && Number.isFinite(value) && value >= min && value <= max) return value;
  throw invalidArgument(name, `a finite number${describeRange(min, max)}`, value);
}

export function checkInteger(name: string, value: unknown, min = -Infinity, max = Infinity): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return value;
  throw invalidArgument(name, `an integer${describeRange(min, max)}`, value);
}

export function checkPositive(name: string, value: unknown): number {
  if (typeof value === 'number' && value > 0 && value < Infinity) return value;
  throw invalidArgument(name, 'a finite number above 0', value);
}

export function checkBoolean(name: string, value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw invalidArgument(name, 'true or false', value);
}

export function checkFunction<F>(name: string, value: F): F {
  if (typeof value === 'function') return value;
  throw invalidArgument(name, 'a function', value);
}

export function checkChoice<T extends string>(name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw invalidArgument(name, `one of ${choices.map((choice) => `'${choice}'`).join(', ')}`, value);
}

/** Refuses anything but an object whose keys are all known, and suggests the name that was meant, if it is listed. */
export function checkOptions(
  owner: string,
  options: unknown,
  known: readonly string[],
  unlisted?: readonly string[],
): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalidArgument(`the options of ${owner}`, 'an object', options);
  }
  for (const key of Object.keys(options)) {
    if (known.includes(key) || unlisted?.includes(key)) continue;
    // A group or a definition in the place of the options: its fields are no misspellings.
    const kind = options.constructor?.name ?? 'Object';
    const fault =
      kind === 'Object'
        ? `has no option ${describe(key)}. ${suggest(key, known)}`
        : `takes options here, { ${known.join(', ')} }, and received an instance of ${kind}`;
    throw new ScsynthError('INVALID_ARGUMENT', `${owner} ${fault}`);
  }
}
