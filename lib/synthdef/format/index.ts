// The core entry point imports this folder alone, so nothing here may load the UGen tables.
export type { ControlInfo, ControlRate } from './controls.js';
export { LIMITS, type GraphInput, type GraphUGen, type Rate, type SynthDefGraph } from './graph.js';
export { decodeSynthDefs, encodeSynthDefs, SynthDef, type ControlShape } from './synth-def.js';
