import { invalidArgument } from '../../errors/index.js';
import { context } from '../values/context.js';
import type { Source } from '../values/pattern.js';
import { isRestValue, Rest } from '../values/rest.js';
import { isSeries } from '../values/stream.js';
import { isEvent, type Keys, type NoteEvent } from './event.js';

/** A pattern or generator of events, or one event that repeats. A bare `Rest` among them is a silent event. */
export type EventSource = Source<NoteEvent | Rest>;

export type Draft = Record<string | symbol, unknown>;

export function checkEvents(name: string, source: unknown): void {
  if (!isSeries(source) && !isEvent(source)) throw invalidArgument(name, 'a pattern of events', source);
}

/** A pulled value as an event that the caller may change, with the input's keys under its own. */
export function toEvent(value: unknown, input: Keys | undefined = context().input): Draft | undefined {
  if (value === undefined) return undefined;
  if (isEvent(value)) return { ...input, ...value };
  if (isRestValue(value)) return { ...input, dur: value };
  throw invalidArgument('each value of an event pattern', 'an event, such as Pbind gives', value);
}

/** A rest of exactly `beats`, whatever the input's `stretch`. */
export function silence(beats: number): Draft {
  return { ...context().input, dur: Rest(Number.isFinite(beats) ? beats : 1), delta: beats };
}
