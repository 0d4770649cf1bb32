export {
  bufferAlloc,
  bufferAllocRead,
  bufferClose,
  bufferFill,
  bufferFree,
  bufferGet,
  bufferGetRange,
  bufferQuery,
  bufferRead,
  bufferSet,
  bufferSetRange,
  bufferSetSampleRate,
  bufferWrite,
  bufferZero,
} from './buffers.js';
export * from './buses.js';
export {
  bufferCheby,
  bufferCopy,
  bufferGenerate,
  bufferNormalize,
  bufferPreparePartConv,
  bufferSine1,
  bufferSine2,
  bufferSine3,
} from './generators.js';
export * from './nodes.js';
export * from './server.js';
