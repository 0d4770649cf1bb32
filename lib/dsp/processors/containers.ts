import { checkChoice, checkNumber, checkOptions, describe, invalidArgument, ScsynthError } from '../../errors/index.js';
import { isPlainObject } from '../../synthdef/arguments.js';
import { type ControlShape, Signal } from '../../synthdef/index.js';
import { checkMixable } from './channels.js';
import {
  controlsOfStage,
  defineProcessor,
  type Glide,
  lagOf,
  type Merged,
  type Processor,
  runStage,
  type Stage,
  type StageControls,
} from './processor.js';

type Stages = Readonly<Record<string, Stage>>;

type Entries<Of, Extra> = {
  [Name in keyof Of & string]: {
    [Control in keyof (StageControls<Of[Name]> & Extra) & string]: [
      `${Name}.${Control}`,
      (StageControls<Of[Name]> & Extra)[Control],
    ];
  }[keyof (StageControls<Of[Name]> & Extra) & string];
}[keyof Of & string];

/** The controls of named stages, each as `stage.control`. */
export type NamedControls<Of, Extra = unknown> = { [Entry in Entries<Of, Extra> as Entry[0]]: Entry[1] };

/** How `parallelMix` weighs its branches. */
export interface ParallelMixOptions<Name extends string = string> extends Glide {
  /** With `'softmax'`, the default, the gains add up to 1. With `'softplus'` each is independent of the others. */
  readonly activation?: 'softmax' | 'softplus';
  /** The weight that each branch starts with, before the activation. With all at 0, each of K gains is 1 / K. */
  readonly weights?: Readonly<Partial<Record<Name, number>>>;
}

function withControl(owner: string, controls: ControlShape, name: string, value: number): ControlShape {
  if (!Object.hasOwn(controls, name)) return { ...controls, [name]: value };
  const remedy = 'Give that stage a name, as in chain({ inner: stage })';
  throw new ScsynthError('INVALID_ARGUMENT', `${owner} adds the control '${name}', which its stage has too. ${remedy}`);
}

function namesOf(owner: string, stages: Stages): string[] {
  if (!isPlainObject(stages)) throw invalidArgument(owner, 'an object of named stages', stages);
  const names = Object.keys(stages);
  // JavaScript moves keys that are numbers to the front, which would change the order of the stages.
  const wrong = names.find((name) => /^\d*$|\./.test(name));
  if (wrong === undefined) return names;
  throw invalidArgument(`the name of a stage of ${owner}`, 'a word without dots that is not a number', wrong);
}

function underNames(names: string[], controlsOf: (name: string) => ControlShape): ControlShape {
  const entries = names.flatMap((name) => Object.entries(controlsOf(name)).map(([key, x]) => [`${name}.${key}`, x]));
  return Object.fromEntries(entries) as ControlShape;
}

/** Runs stages one after another, in the order written. */
export function chain<Of extends Stages>(stages: Of): Processor<NamedControls<Of>> {
  const names = namesOf('chain', stages);
  const own = { ...stages };
  const controls = underNames(names, (name) => controlsOfStage(`the stage ${describe(name)}`, own[name]));
  return defineProcessor(controls, (input, { path }) =>
    names.reduce((signal, name) => runStage(own[name], signal, [...path, name]), input),
  );
}

/** `wet × stage(input) + (1 - wet) × input`. The control `wet` runs from 0 to 1 and starts at 0.5 unless given. */
export function dryWet<Of extends Stage>(
  stage: Of,
  options: Glide & { readonly wet?: number } = {},
): Processor<Merged<StageControls<Of> & { wet: number }>> {
  const inner = controlsOfStage('the stage of dryWet', stage);
  checkOptions('dryWet', options, ['wet', 'lag']);
  const lag = lagOf(options);
  const controls = withControl('dryWet', inner, 'wet', checkNumber('wet', options.wet ?? 0.5, 0, 1));
  return defineProcessor(controls, (input, { path, control }) => {
    const output = runStage(stage, input, path);
    checkMixable('dryWet', [input.numChannels, output.numChannels]);
    const wet = control('wet').max(0).min(1).lag(lag);
    return output.mul(wet).add(input.mul(wet.neg().add(1)));
  });
}

// Both are written so that no exponent is positive, since single precision overflows at e^89.
const ACTIVATIONS = {
  softmax(weights: Signal): Signal {
    const powers = weights.sub(weights.channels.reduce((most, weight) => most.max(weight))).exp();
    return powers.div(powers.sum());
  },
  softplus(weights: Signal): Signal {
    const soft = weights.max(0).add(weights.abs().neg().exp().add(1).log());
    return soft.div(weights.numChannels * Math.LN2);
  },
};

/** Sends the input through each branch and adds up the results. Each branch gains the control `weight`. */
export function parallelMix<Of extends Stages>(
  branches: Of,
  options: ParallelMixOptions<NoInfer<keyof Of & string>> = {},
): Processor<NamedControls<Of, { weight: number }>> {
  const names = namesOf('parallelMix', branches);
  if (names.length === 0) throw invalidArgument('parallelMix', 'at least one branch', branches);
  checkOptions('parallelMix', options, ['activation', 'weights', 'lag']);
  const activate = ACTIVATIONS[checkChoice('activation', options.activation ?? 'softmax', ['softmax', 'softplus'])];
  checkOptions('weights', options.weights ?? {}, names);
  const weights = new Map(Object.entries(options.weights ?? {}));
  const lag = lagOf(options);
  const own = { ...branches };
  const controls = underNames(names, (name) => {
    const weight = checkNumber(`the weight of ${describe(name)}`, weights.get(name) ?? 0);
    return withControl('parallelMix', controlsOfStage(`the branch ${describe(name)}`, own[name]), 'weight', weight);
  });
  return defineProcessor(controls, (input, { path, control }) => {
    const outputs = names.map((name) => runStage(own[name], input, [...path, name]));
    checkMixable(
      'parallelMix',
      outputs.map((output) => output.numChannels),
    );
    const gains = activate(Signal.from(names.map((name) => control(`${name}.weight`)))).lag(lag);
    return outputs.map((output, i) => output.mul(gains.out(i))).reduce((sum, output) => sum.add(output));
  });
}
