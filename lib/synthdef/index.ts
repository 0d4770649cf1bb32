export { decodeSynthDefs, encodeSynthDefs, SynthDef } from './format/index.js';
