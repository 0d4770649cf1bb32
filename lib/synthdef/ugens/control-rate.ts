// A UGen and a type share this name. An entry point can export both only if one module declares both.
import type { UGen } from './call.js';
import * as info from './generated/info.js';

/** `ControlRate.ir()`. As a type, the name stands for the rate of a synth's control. */
export const ControlRate: UGen<'ir', [], Record<string, never>> = info.ControlRate;

/** `scalar` controls are read once, when the synth starts; `trigger` controls fall back to 0 after one block. */
export type ControlRate = 'control' | 'audio' | 'trigger' | 'scalar';
