import { checkFunction, checkOptions, describe, invalidArgument, ScsynthError, suggest } from '../errors/index.js';
import { isPlainObject } from './arguments.js';
import { compile } from './compile/index.js';
import { declareControls, readValues, type ControlDeclaration } from './controls.js';
import { nameFault } from './format/check.js';
import { SynthDef, type SynthDefGraph } from './format/index.js';
import { Builder, building } from './graph/builder.js';
import type { Signal } from './signal.js';

type Declarations = Readonly<Record<string, ControlDeclaration>>;

/** The kind of value that each declared control takes. */
export type ControlsOf<Declared> = {
  -readonly [Name in keyof Declared]: Declared[Name] extends readonly number[] | { readonly default: readonly number[] }
    ? readonly number[]
    : number;
};

/** The last argument of `synthDef`. */
export interface SynthDefOptions<Controls> {
  /** Other sets of defaults, each played under the name `definition.variant`. */
  readonly variants?: Readonly<Record<string, Partial<Controls>>>;
}

function unknownControl({ name, controls }: Builder, control: string): ScsynthError {
  const message = `SynthDef '${name}' has no control ${describe(control)}. ${suggest(control, controls.keys())}`;
  return new ScsynthError('UNKNOWN_CONTROL', message);
}

/** In plain JavaScript a misspelled control would be `undefined`, and fail somewhere else. */
function refusingTypos(builder: Builder, signals: Record<string, Signal>): Record<string, Signal> {
  return new Proxy(signals, {
    get(target, key) {
      if (typeof key === 'symbol' || key in target || key === 'then' || key === 'toJSON')
        return Reflect.get(target, key);
      throw unknownControl(builder, key);
    },
  });
}

function readVariants(builder: Builder, variants: unknown): SynthDefGraph['variants'] {
  if (!isPlainObject(variants)) throw invalidArgument('variants', 'an object', variants);
  return Object.entries(variants).map(([variant, changes]) => {
    const name = `${builder.name}.${variant}`;
    if (!isPlainObject(changes)) throw invalidArgument(`variant '${name}'`, 'an object of control values', changes);
    const controlValues = [...builder.controlValues];
    for (const [controlName, value] of Object.entries(changes)) {
      const control = builder.controls.get(controlName);
      if (!control) throw unknownControl(builder, controlName);
      const what = `'${controlName}' of variant '${name}'`;
      const values = readValues(what, value);
      if (values.length > control.defaults.length)
        throw invalidArgument(what, `at most ${control.defaults.length} values`, value);
      values.forEach((item, i) => (controlValues[control.index + i] = item));
    }
    return { name, controlValues };
  });
}

/** Compiles the UGens that `write` makes. It runs once, at once, with a signal for each of `controls`. */
export function synthDef<Declared extends Declarations>(
  name: string,
  controls: Declared,
  write: (controls: { readonly [Name in keyof Declared]: Signal }) => unknown,
  options?: SynthDefOptions<NoInfer<ControlsOf<Declared>>>,
): SynthDef<ControlsOf<Declared>>;
/** Compiles a definition that declares no controls, or declares them with `NamedControl`. */
export function synthDef(name: string, write: () => unknown, options?: SynthDefOptions<SynthDef['defaults']>): SynthDef;
export function synthDef(name: string, ...rest: unknown[]): SynthDef {
  const [controls, write, options = {}] = typeof rest[0] === 'function' ? [{}, ...rest] : rest;
  const fault = nameFault(name);
  if (fault) throw new ScsynthError('INVALID_ARGUMENT', `The SynthDef name ${describe(name)} ${fault}`);
  if (!isPlainObject(controls)) throw invalidArgument(`the controls of '${name}'`, 'an object', controls);
  const graph = checkFunction(`the graph of '${name}'`, write as (controls: unknown) => unknown);
  checkOptions('synthDef', options, ['variants']);

  const builder = new Builder(name);
  const result: unknown = building(builder, () => graph(refusingTypos(builder, declareControls(builder, controls))));
  if (result instanceof Promise) {
    // What it does after its first await can only fail, and the error below already says why.
    result.catch(() => {});
    throw new ScsynthError(
      'INVALID_ARGUMENT',
      `The function of '${name}' is async. Await what it needs before synthDef`,
    );
  }
  const variants = readVariants(builder, (options as SynthDefOptions<unknown>).variants ?? {});
  return new SynthDef({ ...compile(builder), variants });
}
