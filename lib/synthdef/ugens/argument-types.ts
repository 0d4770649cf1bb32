// The arguments of UGens that are not inputs.
import type { Breakpoints } from '../envelope/breakpoints.js';
import type { Input, Signal } from '../signal.js';

export type { Curve } from '../envelope/curves.js';

/** An `Env`, or the numbers of its `toArray()`, which may come from an array control. */
export type EnvelopeInput = Breakpoints | Signal | readonly Input[];

/** Frequencies, amplitudes (`null` for all 1), and phases or ring times. */
export type Specification = readonly [frequencies: Input, amplitudes?: Input | null, phasesOrTimes?: Input | null];

/** An array gives each channel its own. */
export type Text = string | readonly string[];

export interface Rect {
  readonly left: Input;
  readonly top: Input;
  readonly right: Input;
  readonly bottom: Input;
}

/** A bus of a server. */
export interface BusRange {
  readonly index: number;
  readonly channels: number;
  readonly rate: 'audio' | 'control';
}

export type BusClipping = 'clip' | 'wrap';

export type OnsetFunction = 'power' | 'magsum' | 'complex' | 'rcomplex' | 'phase' | 'wphase' | 'mkl' | Input;

export type Analysis = (signal: Signal) => Input;
