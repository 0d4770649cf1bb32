import { checkFunction, checkNumber, describe, invalidArgument, ScsynthError } from '../../errors/index.js';
import { isPlainObject } from '../../synthdef/arguments.js';
import { readValues } from '../../synthdef/controls.js';
import { type Builder, currentBuilder } from '../../synthdef/graph/builder.js';
import { type ControlShape, type Input, NamedControl, Signal } from '../../synthdef/index.js';
import type { ControlsOf } from '../../synthdef/synth-def.js';

const USUAL_LAG = 0.02;

/** A function from signal to signal, for use inside `synthDef`, that has controls of its own. */
export interface Processor<Controls = ControlShape> {
  (input: Input): Signal;
  /** Their names and defaults. Spread them into the controls of `synthDef`, and the definition has their types. */
  readonly controls: Readonly<Controls>;
}

/** A processor, or any function from signal to signal. */
export type Stage = (input: Signal) => Input;

/** The controls of a stage: none for a plain function. */
export type StageControls<Of> = Of extends { readonly controls: infer Controls } ? Controls : unknown;

/** Shows an intersection as one object, and gives it the index signature that `synthDef` asks for. */
export type Merged<Controls> = { -readonly [Name in keyof Controls]: Controls[Name] };

/** Options of a processor whose controls glide. */
export interface Glide {
  /** The seconds that a change of a control takes to come within 60 dB of its goal. 0.02 unless given. */
  readonly lag?: number;
}

/** Where a processor stands among the stages around it. */
export interface Place {
  /** The names of those stages, the outermost first. */
  readonly path: readonly string[];
  control(name: string): Signal;
}

type Write = (input: Signal, place: Place) => Input;

const writers = new WeakMap<object, (input: Signal, path: readonly string[]) => Signal>();
/** Which processor has taken each control name in a definition. */
const claims = new WeakMap<Builder, Map<string, Write>>();

export function lagOf({ lag = USUAL_LAG }: Glide): number {
  return checkNumber('lag', lag, 0);
}

/** The definition's own declaration wins, so that users can change a default or a rate. */
function claimControl(owner: Write, name: string, defaults: ControlShape[string]): Signal {
  const builder = currentBuilder('A processor');
  const owners = claims.get(builder) ?? new Map<string, Write>();
  if ((owners.get(name) ?? owner) !== owner) {
    const remedy = 'Name them as stages of one chain or parallelMix, or wrap each as chain({ name: processor })';
    throw new ScsynthError('INVALID_ARGUMENT', `Two processors have the control ${describe(name)}. ${remedy}`);
  }
  claims.set(builder, owners.set(name, owner));
  const declared = builder.controls.get(name);
  if (!declared) return NamedControl.kr(name, defaults);
  const { length } = [defaults].flat();
  if (declared.wires.length !== length)
    throw invalidArgument(`control '${name}'`, `${length} values`, declared.defaults);
  return new Signal(length === 1 ? declared.wires[0] : declared.wires);
}

export function defineProcessor<Controls>(controls: ControlShape, write: Write): Processor<Controls> {
  const writeAt = (input: Input, path: readonly string[]): Signal => {
    const control = (name: string): Signal => claimControl(write, [...path, name].join('.'), controls[name]);
    return toSignal(write(Signal.from(input).flatten(), { path, control }));
  };
  const result = Object.assign((input: Input) => writeAt(input, []), { controls: Object.freeze(controls) });
  writers.set(result, writeAt);
  return result as Processor<Controls>;
}

function toSignal(output: Input): Signal {
  if (output === undefined) throw invalidArgument('the result of a stage', 'a signal', output);
  const signal = Signal.from(output).flatten();
  return signal.numChannels === 1 ? signal.out(0) : signal;
}

export function controlsOfStage(what: string, stage: Stage): ControlShape {
  if (typeof stage !== 'function') throw invalidArgument(what, 'a processor or a function of a signal', stage);
  return writers.has(stage) ? (stage as Processor).controls : {};
}

export function runStage(stage: Stage, input: Signal, path: readonly string[]): Signal {
  return writers.get(stage)?.(input, path) ?? toSignal(stage(toSignal(input)));
}

/** Makes a processor of your own. `write` gets the input and a signal for each control. */
export function processor<Controls extends ControlShape>(
  controls: Controls,
  write: (input: Signal, controls: { readonly [Name in keyof Controls]: Signal }) => Input,
): Processor<ControlsOf<Controls>> {
  if (!isPlainObject(controls)) throw invalidArgument('the controls of processor', 'an object of defaults', controls);
  checkFunction('the second argument of processor', write);
  const names = Object.keys(controls);
  for (const name of names) readValues(`the default of control '${name}'`, controls[name]);
  return defineProcessor(structuredClone(controls), (input, { control }) => {
    const signals = Object.fromEntries(names.map((name) => [name, control(name)]));
    return write(toSignal(input), signals as { [Name in keyof Controls]: Signal });
  });
}
