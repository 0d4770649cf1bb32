import { readFile, rm, stat, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { ScsynthError } from '../errors/index.js';
import { decodeSynthDefs, type SynthDef } from '../synthdef/format/index.js';
import { SclangError } from './sclang-error.js';
import type { Program } from './source/program.js';

const MAX_RESULT_BYTES = 256 * 2 ** 20;

/** What JSON can hold. */
export type JsonValue = null | boolean | number | string | JsonValue[] | { [key: string]: JsonValue };

export interface Request {
  readonly program: Program;
  readonly file: string | undefined;
  /** Given only when compiling: the seconds that routines get to end. */
  readonly wait: number | undefined;
  /** Gains the files that the program loads, also when it fails. */
  readonly loaded?: Set<string>;
}

export interface Evaluation {
  readonly value: JsonValue;
  readonly defs: SynthDef[];
}

interface Result {
  readonly value?: JsonValue;
  readonly loaded: string[];
  readonly reason?: string;
  readonly line?: number;
  /** The path, perhaps empty, of source that did not compile. */
  readonly broken?: string;
  /** The name and the error of each definition that sclang has built but cannot encode. */
  readonly unwritten?: [string, string][];
  /** Whether routines were still running when the wait for them ended. */
  readonly isCutShort?: boolean;
}

export async function writeRequest(folder: string, { program, file, wait }: Request): Promise<void> {
  await rm(join(folder, 'result'), { force: true });
  // The line break keeps a program from being empty, and ends a comment on its last line.
  const files = {
    plain: `${program.plain}\n`,
    traced: `${program.traced}\n`,
    path: file ?? '',
    wait: wait?.toFixed(3) ?? '',
  };
  await Promise.all(Object.entries(files).map(([name, text]) => writeFile(join(folder, name), text)));
}

/** The compiler tells its errors only by posting them. */
function syntaxError(output: string, file: string | undefined): SclangError {
  const found = /^(?:ERROR: )?(.*)\n\s*in (?:interpreted text|file .*)\n\s*line (\d+) char \d+:\n\n(.*)/m.exec(output);
  if (found) {
    const reason = found[1].replace(/^syntax error,/, 'Syntax error:').replace(/\.$/, '');
    return new SclangError(`${reason}, in: ${found[3].trim().slice(0, 120)}`, { file, line: Number(found[2]) }, output);
  }
  const line = /line (\d+)/.exec(output)?.[1];
  const reason = `Syntax error: ${output.trim().split('\n')[0]}`;
  return new SclangError(reason, { file, line: line === undefined ? undefined : Number(line) }, output);
}

function oneLine(reason: string): string {
  return reason
    .replace(/^ERROR: /, '')
    .replace(/\s*\n\s*/g, ' ')
    .trim();
}

function warningsOf({ unwritten = [], isCutShort }: Result, found: number): string[] {
  const lost = unwritten.map(([name, why]) => `The definition '${name}' is left out: ${oneLine(String(why))}`);
  if (found + lost.length > 0) return lost;
  const advice = isCutShort
    ? 'Some of it was still running: raise waitForRoutines.'
    : 'Only a SynthDef that is built as the code runs counts, and { ... }.play and Ndef do not.';
  return [`The code made no definition. ${advice}`];
}

export async function readEvaluation(folder: string, request: Request, output: string): Promise<Evaluation> {
  const path = join(folder, 'result');
  if ((await stat(path)).size > MAX_RESULT_BYTES) {
    throw new ScsynthError('LIMIT_EXCEEDED', `The value is more than ${MAX_RESULT_BYTES} bytes of JSON`);
  }
  const result = JSON.parse(await readFile(path, 'utf8')) as Result;
  const { value = null, loaded, reason, line, broken } = result;
  for (const file of loaded) request.loaded?.add(resolve(file));
  if (broken !== undefined) throw syntaxError(output, broken ? resolve(broken) : undefined);
  if (reason !== undefined)
    throw new SclangError(oneLine(reason), { file: request.file, line: line || undefined }, output);
  if (request.wait === undefined) return { value, defs: [] };
  const defs = decodeSynthDefs(await readFile(join(folder, 'defs')));
  for (const warning of warningsOf(result, defs.length)) {
    process.emitWarning(new SclangError(warning, { file: request.file }, output));
  }
  return { value, defs: [...new Map(defs.map((def) => [def.name, def])).values()] };
}
