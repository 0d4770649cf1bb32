import { checkChoice, checkNumber, checkOptions, describe, invalidArgument, ScsynthError } from '../errors/index.js';
import { isPlainObject } from './arguments.js';
import { nameFault } from './format/check.js';
import type { ControlRate, Rate } from './format/index.js';
import { currentBuilder, type Builder } from './graph/builder.js';
import { clump, wrapExtend } from './graph/expand.js';
import type { Wire } from './graph/node.js';
import './operators/methods.js';
import { Signal, type Input } from './signal.js';

type Values = number | readonly number[];

/** A control: its default alone, or with a rate (`'control'`) and a lag in seconds (0). */
export type ControlDeclaration =
  Values | { readonly default: Values; readonly rate?: ControlRate; readonly lag?: Values };

interface Declared {
  name: string;
  rate: ControlRate;
  defaults: number[];
  lags: number[];
}

/** In the order in which sclang lays controls out, so that indices agree. */
const UGENS: Record<ControlRate, [name: string, rate: Rate]> = {
  scalar: ['Control', 'scalar'],
  trigger: ['TrigControl', 'control'],
  audio: ['AudioControl', 'audio'],
  control: ['Control', 'control'],
};
const CONTROL_RATES = Object.keys(UGENS) as ControlRate[];
const PREFIXES = new Map<string, ControlRate>([
  ['i_', 'scalar'],
  ['t_', 'trigger'],
  ['a_', 'audio'],
]);
const MAX_LAG_CONTROLS = 16;

export function readValues(what: string, values: unknown): number[] {
  const list: unknown[] = Array.isArray(values) ? Array.from(values) : [values];
  if (list.length > 0 && list.every((value) => typeof value === 'number' && !Number.isNaN(value)))
    return list as number[];
  throw invalidArgument(what, 'a number or an array of numbers', values);
}

function readDeclaration(name: string, declaration: unknown): Declared {
  const fault = nameFault(name);
  if (fault) throw new ScsynthError('INVALID_ARGUMENT', `The control name ${describe(name)} ${fault}`);
  const what = `control '${name}'`;
  const fields = isPlainObject(declaration) ? declaration : { default: declaration };
  checkOptions(what, fields, ['default', 'rate', 'lag']);
  const rate = checkChoice(
    `the rate of ${what}`,
    fields.rate ?? PREFIXES.get(name.slice(0, 2)) ?? 'control',
    CONTROL_RATES,
  );
  const defaults = readValues(`the default of ${what}`, fields.default);
  const lags = readValues(`the lag of ${what}`, fields.lag ?? 0).map((lag) =>
    checkNumber(`the lag of ${what}`, lag, 0),
  );
  if ((rate === 'scalar' || rate === 'trigger') && lags.some((lag) => lag > 0)) {
    throw new ScsynthError('INVALID_ARGUMENT', `The ${rate} ${what} cannot have a lag`);
  }
  return { name, rate, defaults, lags: wrapExtend(lags, defaults.length) };
}

/** Adds the UGens that carry controls of one rate. */
function addControlUGens(builder: Builder, rate: ControlRate, controls: readonly Declared[]): void {
  const first = builder.controlValues.length;
  const lags = controls.flatMap((control) => control.lags);
  const lagged = rate === 'control' && lags.some((lag) => lag > 0);
  const [name, ugenRate] = UGENS[rate];
  const wires: Wire[] = [];
  for (const part of clump(lags, lagged ? MAX_LAG_CONTROLS : lags.length)) {
    const node = builder.add(lagged ? 'LagControl' : name, ugenRate, lagged ? part : [], part.length, {});
    node.special = first + wires.length;
    for (const wire of node.outputs) wires.push(wire);
  }
  for (const { name, defaults } of controls) {
    const index = builder.controlValues.length;
    for (const value of defaults) builder.controlValues.push(value);
    builder.controls.set(name, {
      index,
      kind: rate,
      defaults,
      wires: wires.slice(index - first, index - first + defaults.length),
    });
  }
}

function signalOf(builder: Builder, { name, rate, lags }: Declared): Signal {
  const { wires } = builder.controls.get(name)!;
  const signal = new Signal(wires.length === 1 ? wires[0] : wires);
  return rate === 'audio' && lags.some((lag) => lag > 0) ? signal.lag(lags.length === 1 ? lags[0] : lags) : signal;
}

export function declareControls(builder: Builder, declarations: object): Record<string, Signal> {
  const controls = Object.entries(declarations).map(([name, declaration]) => readDeclaration(name, declaration));
  // Names are listed as they were declared, though their values are grouped by rate.
  for (const { name } of controls) builder.controls.set(name, { index: 0, kind: '', defaults: [], wires: [] });
  for (const rate of CONTROL_RATES) {
    const group = controls.filter((control) => control.rate === rate);
    if (group.length > 0) addControlUGens(builder, rate, group);
  }
  return Object.fromEntries(controls.map((control) => [control.name, signalOf(builder, control)]));
}

function namedControl(rate: ControlRate, name: string, values: Values | undefined, lag?: Input): Signal {
  const builder = currentBuilder('NamedControl');
  const isFixedLag = [lag].flat().every((time) => typeof time === 'number');
  const control = readDeclaration(name, { default: values ?? 0, rate, lag: isFixedLag ? lag : 0 });
  const known = builder.controls.get(name);
  if (!known) addControlUGens(builder, rate, [control]);
  else if (known.kind !== rate || (values !== undefined && String(known.defaults) !== String(control.defaults))) {
    const first = `${known.kind} rate and the default ${known.defaults.join(', ')}`;
    throw new ScsynthError('INVALID_ARGUMENT', `Control '${name}' was already declared differently, with ${first}`);
  }
  const signal = signalOf(builder, control);
  const isLagged = rate === 'audio' || !known || known.wires[0].node.name === 'LagControl';
  return lag === undefined || lag === 0 || (isFixedLag && isLagged) ? signal : signal.lag(lag);
}

/** Declares a further control from inside a `synthDef` function. Asking for a name again gives the same control. */
export const NamedControl = {
  ar: (name: string, values?: Values, lag?: Input): Signal => namedControl('audio', name, values, lag),
  kr: (name: string, values?: Values, lag?: Input): Signal => namedControl('control', name, values, lag),
  ir: (name: string, values?: Values): Signal => namedControl('scalar', name, values),
  tr: (name: string, values?: Values): Signal => namedControl('trigger', name, values),
};
