import { nearestName, ScsynthError } from '../errors/index.js';

/** A mistake in the arguments, as opposed to a failure of the work. */
export class UsageError extends ScsynthError {
  help = 'node-scsynth --help';

  constructor(message: string) {
    super('INVALID_ARGUMENT', message);
  }
}

export interface Option {
  /** A word for each value that it takes. The last may be optional, in brackets. */
  readonly values?: string;
  readonly short?: string;
  /** Without it, the option is accepted but not listed. */
  readonly help?: string;
}

/** By name: one letter for `-x`, or a word for `--word`. */
export type Options = Readonly<Record<string, Option>>;

export interface Command {
  /** `'<file>'` for exactly one, `'<file>...'` for at least one. */
  readonly operands?: string;
  readonly notes?: string;
  readonly options: Options;
  /** Gives the exit code, if it is not 0. */
  run(args: Arguments): Promise<number | void>;
}

function flagOf(name: string): string {
  return name.length === 1 ? `-${name}` : `--${name}`;
}

/** Reads a decimal number, and nothing that `Number` merely tolerates, such as an empty string. */
export function toNumber(what: string, text: string): number {
  if (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text)) return Number(text);
  throw new UsageError(`${what} takes a number, not '${text}'`);
}

export class Arguments {
  readonly operands: string[] = [];
  readonly #values = new Map<string, string[][]>();

  add(name: string, values: string[]): void {
    this.#values.set(name, [...(this.#values.get(name) ?? []), values]);
  }

  has(name: string): boolean {
    return this.#values.has(name);
  }

  /** The values of its last use. */
  values(name: string): string[] {
    return this.#values.get(name)?.at(-1) ?? [];
  }

  /** The values of every use. */
  all(name: string): string[] {
    return this.#values.get(name)?.flat() ?? [];
  }

  text(name: string): string | undefined {
    return this.values(name)[0];
  }

  number(name: string, least = -Infinity): number | undefined {
    const text = this.text(name);
    const value = text === undefined ? undefined : toNumber(flagOf(name), text);
    if (value !== undefined && value < least)
      throw new UsageError(`${flagOf(name)} must be at least ${least}, not ${text}`);
    return value;
  }
}

function findOption(options: Options, flag: string): string {
  const names = Object.keys(options);
  const name = names.find(
    (each) => flagOf(each) === flag || (options[each].short && `-${options[each].short}` === flag),
  );
  if (name !== undefined) return name;
  const nearest = flag.length > 3 ? nearestName(flag, names.map(flagOf)) : undefined;
  throw new UsageError(`There is no option ${flag}.${nearest ? ` Did you mean ${nearest}?` : ''}`);
}

/** A negative number and a lone dash are values. */
function isFlag(word: string): boolean {
  return /^-[^\d.]/.test(word);
}

/** Node's `parseArgs` cannot read scsynth's flags, some of which take two values or six. */
export function parseArguments({ options, operands = '' }: Command, words: readonly string[]): Arguments {
  const args = new Arguments();
  const left = [...words];
  for (let word = left.shift(); word !== undefined; word = left.shift()) {
    if (word === '--') args.operands.push(...left.splice(0));
    else if (!isFlag(word)) args.operands.push(word);
    else {
      const [flag, ...values] = word.startsWith('--') ? word.split(/=(.*)/s, 2) : [word];
      const name = findOption(options, flag);
      const wanted = options[name].values?.split(' ') ?? [];
      while (values.length < wanted.length && left.length > 0 && !isFlag(left[0])) values.push(left.shift()!);
      const needed = wanted.filter((each) => !each.startsWith('[')).length;
      if (values.length < needed || values.length > wanted.length) {
        throw new UsageError(`${flag} takes ${wanted.join(' ') || 'no value'}`);
      }
      args.add(name, values);
    }
  }
  const most = operands.endsWith('...') ? Infinity : operands ? 1 : 0;
  if (args.operands.length > most) throw new UsageError(`'${args.operands[most]}' is one argument too many`);
  if (operands && args.operands.length === 0) throw new UsageError(`The argument ${operands} is missing`);
  return args;
}

export function helpOf(name: string, summary: string, { operands, notes, options }: Command): string {
  const rows = Object.entries(options).flatMap(([key, { values, short, help }]) =>
    help ? [[`  ${short ? `-${short}, ` : ''}${flagOf(key)} ${values ?? ''}`, help]] : [],
  );
  const width = Math.max(...rows.map(([left]) => left.length).filter((length) => length < 30)) + 2;
  const lines = rows.map(
    ([left, help]) => (left.length < width ? left.padEnd(width) : `${left}\n${' '.repeat(width)}`) + help,
  );
  const usage = `Usage: node-scsynth ${name} ${operands ? `${operands} ` : ''}[options]`;
  return [usage, `${summary}.`, ...(notes ? [notes] : []), `Options:\n${lines.join('\n')}`].join('\n\n');
}
