export { compile, compileFile, evaluate, startSclang } from './calls.js';
export type { JsonValue } from './request.js';
export { SclangError } from './sclang-error.js';
export type { CompileOptions, EvaluateOptions, Sclang, SclangOptions } from './sclang.js';
export { watch, type Watcher, type WatcherEvents, type WatchOptions } from './watch.js';
