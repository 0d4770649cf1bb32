import '../synthdef/ugens/methods.js';

export * from './analysis.js';
export * from './demand.js';
export * from './generated/index.js';
export * from './spatial.js';
export * from './synthesis.js';
export * from './text.js';
export { VBAPSpeakerArray } from './vbap-speakers.js';
