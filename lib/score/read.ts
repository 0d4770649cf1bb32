import { isUtf8 } from 'node:buffer';
import { asForeign } from '../commands/index.js';
import { checkBoolean, checkOptions, describe, invalidArgument, ScsynthError } from '../errors/index.js';
import { checkPath } from '../files/check-path.js';
import { decodeFile } from '../files/decode-file.js';
import { decodeText } from '../files/decode-text.js';
import { asBuffer, OscReader } from '../osc/reader.js';
import { TimeTag } from '../osc/time-tag.js';
import { LiteralReader } from './literals.js';
import type { ScoreClock, ScoreReadOptions } from './types.js';

const MAX_BYTES = 256 * 1024 * 1024;
const BASE64 = /^[A-Za-z\d+/\s]*={0,2}\s*$/;

/** What the readers need of a score. */
export interface Fillable {
  insert(time: unknown, packets: readonly unknown[], exact: boolean, directory?: string): void;
}

export type MakeScore<Made> = (clock?: ScoreClock) => Made;

function directoryOf(options: ScoreReadOptions = {}): string | undefined {
  checkOptions('Reading a score', options, ['directory']);
  return options.directory === undefined ? undefined : checkPath('directory', options.directory);
}

function checkSize(size: number): void {
  if (size > MAX_BYTES) throw new ScsynthError('LIMIT_EXCEEDED', `A score may have at most ${MAX_BYTES} bytes`);
}

function readBinary(bytes: Buffer, score: Fillable, directory: string | undefined): void {
  for (let at = 0, count = 1; at < bytes.length; count++) {
    try {
      const end = at + 4 + (at + 4 <= bytes.length ? bytes.readUInt32BE(at) : 0);
      if (end > bytes.length) throw new Error('The file ends in the middle of it');
      const reader = new OscReader(bytes, at + 4, end);
      if (!reader.atBundle) throw new Error('It is not a bundle');
      const time = reader.bundleHeader().toSeconds();
      const messages = [];
      for (let from = at + 20; !reader.atEnd; from += 4 + bytes.readInt32BE(from)) {
        reader.element();
        messages.push(bytes.subarray(from + 4, from + 4 + bytes.readInt32BE(from)));
      }
      score.insert(time, messages, false, directory);
      at = end;
    } catch (cause) {
      throw new ScsynthError('INVALID_FILE', `Entry ${count}, at byte ${at}: ${(cause as Error).message}`, { cause });
    }
  }
}

function valueFromJSON(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(valueFromJSON);
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return value;
  const { base64, foreign, number, timeTag } = value as Record<string, unknown>;
  if (typeof base64 === 'string' && BASE64.test(base64)) return Buffer.from(base64, 'base64');
  if (Array.isArray(foreign)) return asForeign(valueFromJSON(foreign));
  if (number === 'NaN' || number === 'Infinity' || number === '-Infinity' || number === '-0') return Number(number);
  if (Array.isArray(timeTag)) return new TimeTag(timeTag[0], timeTag[1]);
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, valueFromJSON(each)]));
}

/** sclang sends nil as 0, and a completion message as a list. */
function valueFromList(value: unknown): unknown {
  return Array.isArray(value) ? value.map(valueFromList) : (value ?? 0);
}

/** Runs one step of reading, and gives any error the line of the value that it reads. */
type AtLine = <Result>(value: unknown, step: () => Result) => Result;

function readJSON<Made extends Fillable>(
  json: unknown,
  make: MakeScore<Made>,
  atLine: AtLine,
  directory?: string,
): Made {
  const { format, version, entries, ...clock } = json as Record<string, unknown>;
  const score = atLine(json, () => {
    if (format !== 'node-scsynth-score') throw invalidArgument('"format"', '"node-scsynth-score"', format);
    if (version !== 1) {
      throw new Error(`The score has version ${describe(version)}, and this release of node-scsynth reads version 1`);
    }
    if (!Array.isArray(entries)) throw invalidArgument('"entries"', 'a list', entries);
    return make(clock);
  });
  for (const entry of entries as Record<string, unknown>[]) {
    atLine(typeof entry === 'object' && entry ? entry : entries, () => {
      checkOptions('An entry', entry, ['time', 'exact', 'messages']);
      const { time, exact = false, messages } = entry;
      const isExact = checkBoolean('"exact"', exact);
      if (!Array.isArray(messages)) throw invalidArgument('"messages"', 'a list', messages);
      score.insert(time, messages.map(valueFromJSON), isExact, directory);
    });
  }
  return score;
}

function readText<Made extends Fillable>(reader: LiteralReader, make: MakeScore<Made>, directory?: string): Made {
  const atLine: AtLine = (value, step) => {
    try {
      return step();
    } catch (cause) {
      throw reader.errorAt(value, (cause as Error).message, cause);
    }
  };
  const list = reader.read();
  if (typeof list !== 'object' || list === null) throw reader.errorAt(list, `Expected a list, found ${describe(list)}`);
  if (!Array.isArray(list)) return readJSON(list, make, atLine, directory);
  const score = make();
  for (const entry of list) {
    if (!Array.isArray(entry)) throw reader.errorAt(list, `Expected [seconds, message, ...], found ${describe(entry)}`);
    atLine(entry, () => score.insert(entry[0], entry.slice(1).map(valueFromList).map(asForeign), false, directory));
  }
  return score;
}

function readBytes<Made extends Fillable>(bytes: Buffer, make: MakeScore<Made>, directory: string | undefined): Made {
  checkSize(bytes.length);
  if (bytes.length === 0) throw new ScsynthError('INVALID_FILE', 'The score file is empty');
  if (bytes.toString('latin1', 4, 12) !== '#bundle\0') {
    return readText(new LiteralReader(decodeText(bytes, 'utf-8'), !isUtf8(bytes)), make, directory);
  }
  const score = make();
  readBinary(bytes, score, directory);
  return score;
}

export function parseScore<Made extends Fillable>(
  text: string,
  options: ScoreReadOptions | undefined,
  make: MakeScore<Made>,
): Made {
  if (typeof text !== 'string') throw invalidArgument('Score.parse', 'a string', text);
  checkSize(text.length);
  return readText(new LiteralReader(text.replace(/\r\n?/g, '\n')), make, directoryOf(options));
}

export async function readScore<Made extends Fillable>(
  source: string | URL | Uint8Array,
  options: ScoreReadOptions | undefined,
  make: MakeScore<Made>,
): Promise<Made> {
  const directory = directoryOf(options);
  if (source instanceof Uint8Array) return readBytes(asBuffer(source), make, directory);
  const path = checkPath('the path of the score', source);
  return decodeFile(path, MAX_BYTES, (bytes) => readBytes(bytes, make, directory));
}
