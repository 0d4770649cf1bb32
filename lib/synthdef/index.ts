export type { DoneAction } from './arguments.js';
export { NamedControl, type ControlDeclaration } from './controls.js';
export { defaultInstrument } from './default-instrument.js';
export type { Curve } from './envelope/curves.js';
export { Env } from './envelope/env.js';
export {
  decodeSynthDefs,
  encodeSynthDefs,
  SynthDef,
  type ControlInfo,
  type ControlShape,
  type Rate,
  type SynthDefGraph,
} from './format/index.js';
export * from './operators/binary.js';
export * from './operators/mappings.js';
export type { Clipping, Operator } from './operators/operator.js';
export * from './operators/unary.js';
export { Signal, type Input } from './signal.js';
export { synthDef, type SynthDefOptions } from './synth-def.js';
export type { UGen } from './ugens/call.js';
export { defineUGen, type UGenSpec } from './ugens/define.js';
export * from './ugens/index.js';
