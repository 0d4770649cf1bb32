import { checkOptions } from '../errors/index.js';
import type { SynthDef } from '../synthdef/format/index.js';
import type { JsonValue } from './request.js';
import {
  checkRunOptions,
  type CompileOptions,
  type EvaluateOptions,
  Sclang,
  type SclangOptions,
  START_OPTIONS,
} from './sclang.js';

/** A sclang that has not started yet, and the options that are left for its calls. */
export function sclangFor<Options extends SclangOptions>(
  owner: string,
  options: Options,
  others: readonly string[],
): [Sclang, Omit<Options, keyof SclangOptions>] {
  checkOptions(owner, options, [...START_OPTIONS, ...others]);
  const { executable, includePaths, onLog, ...rest } = options;
  return [new Sclang({ executable, includePaths, onLog }), rest];
}

async function once<Result>(
  owner: string,
  options: SclangOptions & CompileOptions,
  call: (sclang: Sclang, options: CompileOptions) => Promise<Result>,
): Promise<Result> {
  const [sclang, rest] = sclangFor(owner, options, ['timeout', 'signal', 'waitForRoutines']);
  return call(sclang, rest).finally(() => sclang.quit());
}

/** Starts a sclang for many calls. It does not keep the process alive while it is idle. */
export async function startSclang(options: SclangOptions & { readonly signal?: AbortSignal } = {}): Promise<Sclang> {
  const [sclang, rest] = sclangFor('startSclang', options, ['signal']);
  checkRunOptions('startSclang', rest);
  await sclang.start(rest.signal);
  return sclang;
}

/** Runs code in a fresh sclang, and gives the value of its last expression. */
export function evaluate(source: string, options: SclangOptions & EvaluateOptions = {}): Promise<JsonValue> {
  return once('evaluate', options, (sclang, rest) => sclang.evaluate(source, rest));
}

/** Runs code in a fresh sclang with no server, and gives every definition that it makes. */
export function compile(source: string, options: SclangOptions & CompileOptions = {}): Promise<SynthDef[]> {
  return once('compile', options, (sclang, rest) => sclang.compile(source, rest));
}

/** `compile` for a `.scd` file. */
export function compileFile(path: string | URL, options: SclangOptions & CompileOptions = {}): Promise<SynthDef[]> {
  return once('compileFile', options, (sclang, rest) => sclang.compileFile(path, rest));
}
