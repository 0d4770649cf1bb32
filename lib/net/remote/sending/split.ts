import type { CheckedMessage } from '../../../commands/index.js';
import { encode } from '../../../osc/encode.js';
import { float, type OscArgument } from '../../../osc/types.js';
import type { Sink } from './exchange.js';

/** With their type tags they fit the smallest packet that a stock server takes or sends. */
const MAX_VALUES = 6000;
/** How many arguments come before the ranges, and whether the values follow each. */
const LAYOUTS: Record<string, [fields: number, hasValues: boolean]> = {
  '/b_setn': [1, true],
  '/c_setn': [0, true],
  '/b_getn': [1, false],
  '/c_getn': [0, false],
};

interface Range {
  readonly start: number;
  readonly count: number;
  /** Where its values are in the arguments. */
  readonly at: number;
}

function rangesOf(args: readonly OscArgument[], fields: number, hasValues: boolean): Range[] {
  const ranges = [];
  for (let at = fields; at + 1 < args.length;) {
    const [start, count] = args.slice(at, at + 2) as number[];
    ranges.push({ start, count, at: at + 2 });
    at += 2 + (hasValues ? Math.max(0, count) : 0);
  }
  return ranges;
}

/** A command for many samples or buses as several for fewer; or nothing, if it is small enough or of another kind. */
export function split(message: CheckedMessage): CheckedMessage[] | undefined {
  const { address, args, kinds } = message;
  if (!(address in LAYOUTS)) return undefined;
  const [fields, hasValues] = LAYOUTS[address];
  const ranges = rangesOf(args, fields, hasValues);
  if (ranges.reduce((sum, { count }) => sum + count + 2, 0) <= MAX_VALUES) return undefined;
  const parts = [];
  for (const { start, count, at } of ranges) {
    for (let from = 0; from < count; from += MAX_VALUES) {
      const length = Math.min(MAX_VALUES, count - from);
      const values = hasValues ? args.slice(at + from, at + from + length) : [];
      parts.push({
        ...message,
        args: [...args.slice(0, fields), start + from, length, ...values],
        kinds: [...kinds.slice(0, fields + 2), ...values.map(() => 'float' as const)],
      });
    }
  }
  return parts;
}

/** A sink for each part of a split command. Together they give `sink` what the whole would have. */
export function gather({ address, args, spec }: CheckedMessage, parts: number, sink: Sink): Sink[] {
  const [fields] = LAYOUTS[address];
  const values: number[][] = [];
  let left = parts;
  let hasFailed = false;
  const answer = (): void => {
    const all = values.flat();
    let at = 0;
    const ranges = rangesOf(args, fields, false).flatMap(({ start, count }) => [
      start,
      count,
      ...all.slice(at, (at += count)).map(float),
    ]);
    const message = [spec.reply!, ...args.slice(0, fields), ...ranges] as const;
    sink.reply({ message, bytes: Buffer.from(encode(message)) });
  };
  return Array.from({ length: parts }, (_, part) => ({
    reply: ({ message }) => void (values[part] = message.slice(fields + 3) as number[]),
    fail(failure) {
      if (!hasFailed) sink.fail(failure);
      hasFailed = true;
    },
    done() {
      if (--left > 0) return;
      if (spec.reply && !hasFailed) answer();
      sink.done();
    },
  }));
}
