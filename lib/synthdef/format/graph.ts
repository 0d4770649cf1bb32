/** How often a value is computed: once, each block, each sample, or when asked for. */
export type Rate = 'scalar' | 'control' | 'audio' | 'demand';

/** In the order of their numbers in a file. */
export const RATES: readonly Rate[] = ['scalar', 'control', 'audio', 'demand'];

/** An input of a UGen: an index into `constants`, or an output of an earlier UGen. */
export type GraphInput = { readonly constant: number } | { readonly ugen: number; readonly output: number };

/** One unit generator of a compiled graph. */
export interface GraphUGen {
  readonly name: string;
  readonly rate: Rate;
  /** The operator of an operator UGen, or the first control index of a control UGen. Otherwise 0. */
  readonly special: number;
  readonly inputs: readonly GraphInput[];
  readonly outputs: readonly Rate[];
}

/** One definition as plain data, field for field as in a `.scsyndef` file. */
export interface SynthDefGraph {
  readonly name: string;
  readonly constants: readonly number[];
  readonly controlValues: readonly number[];
  readonly controlNames: readonly { readonly name: string; readonly index: number }[];
  /** In the order in which they run. */
  readonly ugens: readonly GraphUGen[];
  /** Each has its full name, such as `bell.soft`, and its own `controlValues`. */
  readonly variants: readonly { readonly name: string; readonly controlValues: readonly number[] }[];
}

export const LIMITS = {
  fileBytes: 16 * 1024 * 1024,
  /** The file counts these in signed 16-bit fields. */
  definitions: 32767,
  variants: 32767,
  controls: 32767,
  ugens: 262144,
  /** A name's length is stored in one byte. */
  nameBytes: 255,
  /** The engine's own field, for the names of UGens and, in stock scsynth, of controls and variants. */
  shortNameBytes: 31,
} as const;

/** The UGens whose outputs are the synth's controls, from index `special` on. */
export const CONTROL_UGENS: ReadonlySet<string> = new Set(['Control', 'AudioControl', 'TrigControl', 'LagControl']);
