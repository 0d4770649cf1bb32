import {
  checkChoice,
  checkInteger,
  checkOptions,
  describe,
  invalidArgument,
  ScsynthError,
  suggest,
} from '../../errors/index.js';
import { isPlainObject, readArguments, readInput, type DoneAction } from '../arguments.js';
import { nameFault } from '../format/check.js';
import { LIMITS, RATES, type Rate } from '../format/graph.js';
import { expand, itemsOf, leavesOf, mapLeaves } from '../graph/expand.js';
import { Folded, rateOf, valueOf, writtenAt, type Tree } from '../graph/node.js';
import { atRate } from '../graph/rates.js';
import { Signal, type Input } from '../signal.js';
import { Call, METHOD_RATES, type UGen, type UGenMethod } from './call.js';

type Args = Readonly<Record<string, number | string | undefined | null>>;

/** Describes a UGen of a plugin. Only `methods` and `args` are needed for most. */
export interface UGenSpec<Method extends UGenMethod = UGenMethod, Arguments extends Args = Args> {
  readonly methods: readonly Method[];
  /** The rate, where the method does not tell it. `new` needs one. */
  readonly rate?: Rate;
  /** In order, each with its default: a number, the name of an earlier argument, `undefined` (required) or, for a list, `null` (empty). */
  readonly args: Arguments;
  /** The engine's inputs, if not simply `args`: `'name'`, `'...list'` for its items, `'#list'` for its length, or a number. */
  readonly inputs?: readonly (string | number)[];
  /** How many outputs it has (1): a number, an argument's name, or `'#list'`. */
  readonly outputs?: number | string;
  /** Arguments that must be audio rate, in `ar` if there is an `ar`. */
  readonly audioInputs?: readonly string[];
  /** Arguments that must have the UGen's own rate. */
  readonly sameRateInputs?: readonly string[];
  /** Arguments that `ar` converts to audio rate if they are slower. */
  readonly convertedInputs?: readonly string[];
  /** It has no effect but its outputs, so it is dropped when nothing reads them. */
  readonly pure?: boolean;
  /** Its output runs from 0 to 1, which `range` must know. */
  readonly unipolar?: boolean;
  /** Everything written after it runs after it. */
  readonly ordered?: boolean;
  /** It is a PV UGen: it changes the FFT chain of its first input in place, and passes it on. */
  readonly chain?: boolean;
  /** @internal It smooths its first input, so a constant one, or a time of 0, leaves nothing to do. */
  readonly smoothing?: boolean;
  /** @internal It has an output that means nothing, so a call returns nothing. */
  readonly discarded?: boolean;
  /** @internal The argument that a call returns in place of the UGen. */
  readonly passes?: string;
}

const RATE_RULES = ['audioInputs', 'sameRateInputs', 'convertedInputs'] as const;
const SPEC_FIELDS = [
  'methods',
  'rate',
  'args',
  'inputs',
  'outputs',
  ...RATE_RULES,
  'pure',
  'unipolar',
  'ordered',
  'chain',
];

function applyRateRules(spec: UGenSpec, call: Call, name: string, tree: Tree): Tree {
  const isAudio = call.rate === 'audio';
  if (spec.sameRateInputs?.includes(name)) return call.requireRate(name, tree);
  if (spec.audioInputs?.includes(name) && (isAudio || !spec.methods.includes('ar'))) {
    return call.requireRate(name, tree, 'audio', spec.inputs?.includes(`...${name}`));
  }
  if (!isAudio) return tree;
  const converts = spec.convertedInputs?.includes(name);
  if (!converts && !name.startsWith('in')) return tree;
  const wasAudio = (channel: Tree): boolean => channel instanceof Folded && channel.rate === 'audio';
  return mapLeaves(tree, (channel) => (converts || wasAudio(channel) ? atRate('audio', valueOf(channel)) : channel));
}

function build(spec: UGenSpec, call: Call, trees: Record<string, Tree>): Signal {
  const ready: Record<string, Tree> = {};
  for (const name in trees) ready[name] = applyRateRules(spec, call, name, trees[name]);
  const resolve = (entry: string | number): Tree[] => {
    if (typeof entry === 'number') return [entry];
    if (entry.startsWith('...')) return itemsOf(ready[entry.slice(3)]);
    return [entry.startsWith('#') ? itemsOf(ready[entry.slice(1)]).length : ready[entry]];
  };
  const { outputs = 1 } = spec;
  const names = Object.keys(spec.args);
  const inputs = (spec.inputs ?? names.filter((name) => name !== outputs)).flatMap(resolve);
  const shared = spec.outputs === 0 || call.name === 'LocalIn' || names.some((name) => /bu[fs]|chain/i.test(name));
  const traits = { ...spec, shared };
  if (typeof outputs === 'number') return call.add(inputs, outputs, traits);
  const [count] = resolve(outputs);
  if (!Array.isArray(count)) return call.add(inputs, call.count(outputs, count), traits);
  return new Signal(
    expand([count, ...inputs], ([each, ...rest]) => call.add(rest, call.count(outputs, each), traits).tree),
  );
}

function makeMethod(name: string, spec: UGenSpec, method: UGenMethod): (...given: unknown[]) => Signal | undefined {
  return (...given) => {
    const call = new Call(name, method, (spec.rate ?? METHOD_RATES[method])!);
    const args = readArguments(call.owner, spec.args, given);
    const trees: Record<string, Tree> = {};
    for (const argument in args) {
      const value = args[argument];
      if (value === undefined) trees[argument] = [];
      else if (typeof value === 'string' && value === spec.args[argument]) trees[argument] = trees[value];
      else trees[argument] = readInput(call.owner, argument, value);
    }
    const [first, ...others] = spec.smoothing ? Object.values(trees) : [];
    if (
      spec.smoothing &&
      (String(others) === '0' || leavesOf(first).every((leaf) => rateOf(valueOf(leaf)) === 'scalar'))
    ) {
      return new Signal(mapLeaves(first, (channel) => writtenAt(call.rate, valueOf(channel))));
    }
    const signal = build(spec, call, trees);
    return spec.passes ? new Signal(trees[spec.passes]) : spec.outputs === 0 || spec.discarded ? undefined : signal;
  };
}

/** For the generated tables, which need no checking and state their own types. */
export function fromTable<Type>(name: string, ...specs: UGenSpec[]): Type {
  const ugen: Partial<Record<UGenMethod, unknown>> = {};
  for (const spec of specs) for (const method of spec.methods) ugen[method] = makeMethod(name, spec, method);
  return ugen as Type;
}

function checkSpec(name: string, spec: UGenSpec): void {
  const owner = `UGen ${name}`;
  checkOptions(owner, spec, SPEC_FIELDS);
  const list = <T>(field: string, value: readonly T[] | undefined = []): readonly T[] => {
    if (Array.isArray(value)) return value;
    throw invalidArgument(`the ${field} of ${owner}`, 'an array', value);
  };
  if (list('methods', spec.methods).length === 0)
    throw invalidArgument(`the methods of ${owner}`, 'at least one', spec.methods);
  for (const method of spec.methods) checkChoice(`a method of ${owner}`, method, Object.keys(METHOD_RATES));
  if (spec.rate !== undefined || spec.methods.includes('new')) checkChoice(`the rate of ${owner}`, spec.rate, RATES);
  if (!isPlainObject(spec.args)) throw invalidArgument(`the args of ${owner}`, 'an object', spec.args);

  const known: string[] = [];
  const checkName = (entry: unknown): void => {
    if (known.includes(entry as string)) return;
    throw new ScsynthError(
      'INVALID_ARGUMENT',
      `${owner} has no argument ${describe(entry)}. ${suggest(String(entry), known)}`,
    );
  };
  for (const [argument, fallback] of Object.entries(spec.args)) {
    const isEmptyList = fallback === null && list('inputs', spec.inputs).includes(`...${argument}`);
    if (typeof fallback === 'string') checkName(fallback);
    else if (fallback !== undefined && !isEmptyList) readInput(owner, argument, fallback);
    known.push(argument);
  }
  for (const entry of list('inputs', spec.inputs))
    if (typeof entry !== 'number') checkName(String(entry).replace(/^(\.{3}|#)/, ''));
  for (const rule of RATE_RULES) list(rule, spec[rule]).forEach(checkName);
  if (typeof spec.outputs === 'string') checkName(spec.outputs.replace(/^#/, ''));
  else checkInteger(`the outputs of ${owner}`, spec.outputs ?? 1, 0, 4096);
}

type InputFor<Name> = Name extends 'doneAction' ? DoneAction | Input : Input;
type Named<A extends Args> = { readonly [K in keyof A as A[K] extends undefined ? K : never]: InputFor<K> } & {
  readonly [K in keyof A as A[K] extends undefined ? never : K]?: InputFor<K>;
};

/** Declares a UGen of your own plugin, to be used like any other. */
export function defineUGen<Method extends UGenMethod, Arguments extends Args>(
  name: string,
  spec: UGenSpec<Method, Arguments>,
): UGen<Method, InputFor<keyof Arguments>[], Named<Arguments>> {
  const fault = nameFault(name, LIMITS.shortNameBytes);
  if (fault) throw new ScsynthError('INVALID_ARGUMENT', `The UGen name ${describe(name)} ${fault}`);
  checkSpec(name, spec);
  return fromTable(name, structuredClone(spec));
}
