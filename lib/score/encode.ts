import { encodePart, type RawMessage } from '../commands/index.js';
import { TimeTag } from '../osc/time-tag.js';
import { checkForStock, isSloppy, needsDefaultGroup } from './messages.js';
import type { ScoreClock, ScoreEntry, ScoreJSON } from './types.js';

type Clock = Required<ScoreClock>;

const UNITS_PER_SECOND = 2 ** 32;

/** An entry at the time tag that `scsynth -N` is given, in parts of 2^32 of a second. */
export interface Placed {
  readonly units: number;
  readonly messages: readonly RawMessage[];
}

/** The stock renderer steps by a whole number of units, which falls a little short of a block. */
function unitsPerBlock({ sampleRate, blockSize }: Clock): number {
  return Math.trunc(blockSize / (sampleRate / UNITS_PER_SECOND));
}

/**
 * sclang cuts a time down to a tag. An exact time is counted in the stock renderer's own steps instead, and kept just
 * inside its block, since a tag on the boundary runs in the block before. That is where the mark of an end belongs.
 */
export function unitsOf({ time, exact, messages }: ScoreEntry, clock: Clock): number {
  if (!exact) return Math.floor(time * UNITS_PER_SECOND);
  const { sampleRate, blockSize } = clock;
  const framesPerUnit = sampleRate / UNITS_PER_SECOND;
  const frame = Math.floor(time * sampleRate + 0.5);
  const block = Math.floor(frame / blockSize);
  const [start, offset] = [block * unitsPerBlock(clock), frame - block * blockSize];
  if (messages.length === 0) return start + Math.round(offset / framesPerUnit);
  const within = Math.max(block > 0 ? 1 : 0, Math.round((time * sampleRate - block * blockSize) / framesPerUnit));
  const isRight = Math.floor(Math.fround(Math.fround(within) * framesPerUnit + 0.5)) === offset;
  return start + (isRight ? within : Math.max(1, Math.round(offset / framesPerUnit)));
}

/** The entries as an engine with no nodes needs them. */
export function place(entries: readonly ScoreEntry[], clock: Clock): Placed[] {
  const placed = entries.map((entry) => ({ units: unitsOf(entry, clock), messages: entry.messages }));
  if (needsDefaultGroup(entries)) placed.unshift({ units: 0, messages: [['/g_new', 1, 0, 0]] });
  return placed.sort((a, b) => a.units - b.units);
}

export function timeTagOf(units: number): TimeTag {
  return new TimeTag(Math.floor(units / UNITS_PER_SECOND), units % UNITS_PER_SECOND);
}

/** The block that a tag runs in. */
export function blockOf(units: number, clock: Clock): number {
  return Math.max(0, Math.floor((units - 1) / unitsPerBlock(clock)));
}

/** `scsynth -N` stops after the block that holds the last entry. */
export function framesOf(entries: readonly ScoreEntry[], clock: Clock): number {
  const last = entries.reduce((latest, entry) => Math.max(latest, unitsOf(entry, clock)), -1);
  return last < 0 ? 0 : (blockOf(last, clock) + 1) * clock.blockSize;
}

export function encodeScore(entries: readonly ScoreEntry[], clock: Clock): Uint8Array {
  return encodePlaced(entries.length > 0 ? place(entries, clock) : [{ units: 0, messages: [] }]);
}

export function encodePlaced(placed: readonly Placed[]): Uint8Array {
  const pieces = placed.flatMap(({ units, messages }) => {
    const bundle = encodePart({ time: timeTagOf(units), messages: messages.map(checkForStock) });
    const size = Buffer.alloc(4);
    size.writeInt32BE(bundle.length);
    return [size, bundle];
  });
  return new Uint8Array(Buffer.concat(pieces));
}

function valueToJSON(value: unknown): unknown {
  if (typeof value === 'number')
    return Number.isFinite(value) && !Object.is(value, -0) ? value : { number: value === 0 ? '-0' : `${value}` };
  if (value instanceof Uint8Array) return { base64: Buffer.from(value).toString('base64') };
  if (value instanceof TimeTag) return { timeTag: [value.seconds, value.fraction] };
  if (Array.isArray(value)) return value.map(valueToJSON);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, valueToJSON(each)]));
}

export function scoreToJSON(entries: readonly ScoreEntry[], { sampleRate, blockSize }: Clock): ScoreJSON {
  return {
    format: 'node-scsynth-score',
    version: 1,
    sampleRate,
    blockSize,
    entries: entries.map(({ time, exact, messages }) => ({
      time,
      ...(exact && { exact }),
      messages: messages.map((message) => valueToJSON(isSloppy(message) ? { foreign: message } : message)),
    })),
  };
}
