import { invalidArgument } from '../../errors/index.js';
import type { SynthDef } from '../../synthdef/format/index.js';
import { controlOf, valueOf, type Keys } from '../events/event.js';
import { cpsMidi } from '../pitch/units.js';
import { wrapAt } from '../values/arithmetic.js';
import { isRestValue } from '../values/rest.js';

/** What sclang sends to an instrument whose controls it does not know. */
const USUAL_CONTROLS = ['freq', 'amp', 'pan', 'out'].map((name) => ({ name, length: 1 }));

export type Controls = Record<string, unknown>;

/** Values by name, each with one entry for every note of a chord, or fewer that wrap round. */
export type Columns = [name: string, values: readonly unknown[]][];

function column(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [value];
}

/** The controls that an event has a value for. An array control takes an array whole, and a chord is an array of those. */
export function controlColumns(event: Keys, def: SynthDef | undefined): Columns {
  const columns: Columns = [];
  for (const { name, length } of def?.controls ?? USUAL_CONTROLS) {
    const value = name === 'gate' ? undefined : controlOf(event, name);
    if (value === undefined) continue;
    const isWhole = length > 1 && !(Array.isArray(value) && value.some(Array.isArray));
    columns.push([name, isWhole ? [value] : column(value)]);
  }
  return columns;
}

function mapNumbers(name: string, value: unknown, convert: (value: number) => number): unknown[] {
  return column(value).map((each) => {
    if (isRestValue(each)) return each;
    if (Number.isFinite(each)) return convert(each as number);
    throw invalidArgument(`the event's ${name}`, 'a number', each);
  });
}

/** The note, velocity and channel for an instrument that speaks MIDI. */
export function midiColumns(event: Keys): Columns {
  const hasLevel = event.velocity === undefined && (event.amp ?? event.db) !== undefined;
  const toVelocity = (amp: number): number => Math.max(0, Math.min(127, Math.trunc(amp * 127)));
  return [
    ['note', mapNumbers('freq', controlOf(event, 'freq'), (freq) => Math.round(cpsMidi(freq) * 1e6) / 1e6)],
    ['velocity', hasLevel ? mapNumbers('amp', valueOf(event, 'amp'), toVelocity) : column(valueOf(event, 'velocity'))],
    ['channel', column(event.channel ?? 0)],
  ];
}

/** One note of an event. */
export interface PlannedNote {
  readonly controls: Controls;
  /** Beats from the event to the start, and from the start to the release. */
  readonly offset: number;
  readonly sustain: number;
  readonly lag: number;
}

function span(name: string, value: unknown, mayBeEndless = false): number {
  if (typeof value === 'number' && value >= 0 && (mayBeEndless || value < Infinity)) return value;
  throw invalidArgument(`the event's ${name}`, 'a number of at least 0', value);
}

/** Spreads an event over its notes, in the order in which they start. A rest in a chord leaves that note out. */
export function planNotes(event: Keys, columns: Columns): PlannedNote[] {
  const timings = [valueOf(event, 'timingOffset'), valueOf(event, 'sustain'), valueOf(event, 'lag')].map(column);
  const lengths = [...timings.map(({ length }) => length), ...columns.map(([, { length }]) => length)];
  const count = lengths.includes(0) ? 0 : Math.max(...lengths);
  const strum = event.strum ?? 0;
  if (!Number.isFinite(strum)) throw invalidArgument("the event's strum", 'a finite number', strum);
  const notes: PlannedNote[] = [];
  for (let turn = 0; turn < count; turn++) {
    const i = (strum as number) < 0 ? count - 1 - turn : turn;
    const controls: Controls = {};
    let isSilent = timings.some((values) => isRestValue(wrapAt(values, turn)));
    for (const [name, values] of columns) isSilent ||= isRestValue((controls[name] = wrapAt(values, i)));
    if (isSilent) continue;
    const delay = turn * Math.abs(strum as number);
    const sustain = span('sustain', wrapAt(timings[1], turn), true);
    notes.push({
      controls,
      offset: span('timingOffset', wrapAt(timings[0], turn)) + delay,
      sustain: event.strumEndsTogether ? Math.max(0, sustain - delay) : sustain,
      lag: span('lag', wrapAt(timings[2], turn)),
    });
  }
  return notes;
}
