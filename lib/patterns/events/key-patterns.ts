import { invalidArgument } from '../../errors/index.js';
import { calculate, type Numeric } from '../values/arithmetic.js';
import { checkCount, checkGiven, type Count } from '../values/checks.js';
import { currentInput, Pattern, type Source } from '../values/pattern.js';
import { openAll, Stream } from '../values/stream.js';
import { checkEvents, toEvent, type Draft, type EventSource } from './event-stream.js';
import { valueOf, type NoteEvent } from './event.js';

function checkKey(owner: string, key: unknown): void {
  if (typeof key !== 'string' || key === '') throw invalidArgument(`the key of ${owner}`, 'a name', key);
}

/** Reads a key of the event being built: one set earlier, or one that follows from those. Ends if there is none. */
export function Pkey<T = number>(key: string, repeats: Count = Infinity): Pattern<T> {
  checkKey('Pkey', key);
  const count = checkCount('repeats of Pkey', repeats);
  return new Pattern(function* () {
    for (let left = count(); left > 0; left--) {
      const value = valueOf(currentInput(), key);
      if (value === undefined) return;
      yield value as T;
    }
  });
}

/** Feeds each pattern's events to the one before it, so the first has the last word. Ends with the shortest. */
export function Pchain(...patterns: readonly EventSource[]): Pattern<NoteEvent> {
  if (patterns.length === 0) throw invalidArgument('Pchain', 'at least one pattern of events', patterns);
  for (const pattern of patterns) checkEvents('each argument of Pchain', pattern);
  return new Pattern(function* () {
    using streams = openAll(patterns.toReversed());
    for (;;) {
      let event: Draft | undefined = currentInput();
      for (const stream of streams) {
        event = toEvent(stream.next(event), event);
        if (event === undefined) return;
      }
      yield event;
    }
  });
}

function changeKey(
  owner: string,
  key: string,
  value: unknown,
  pattern: EventSource,
  operate?: (old: number, given: number) => number,
): Pattern<NoteEvent> {
  checkKey(owner, key);
  checkGiven(`the value of ${owner}`, value);
  checkEvents(`the pattern of ${owner}`, pattern);
  const name = `'${key}' in ${owner}`;
  return new Pattern(function* () {
    using events = new Stream(pattern);
    using values = new Stream(value);
    for (let event = toEvent(events.next()); event; event = toEvent(events.next())) {
      const given = values.next(event);
      if (given === undefined) return;
      event[key] = operate ? calculate(name, [valueOf(event, key), given], operate) : given;
      yield event;
    }
  });
}

/** Sets a key in each event. */
export function Pset(key: string, value: unknown, pattern: EventSource): Pattern<NoteEvent> {
  return changeKey('Pset', key, value, pattern);
}

/** Adds to a key of each event, or to its default. */
export function Padd(key: string, value: Source<Numeric>, pattern: EventSource): Pattern<NoteEvent> {
  return changeKey('Padd', key, value, pattern, (old, given) => old + given);
}

/** Multiplies a key of each event, or its default. */
export function Pmul(key: string, value: Source<Numeric>, pattern: EventSource): Pattern<NoteEvent> {
  return changeKey('Pmul', key, value, pattern, (old, given) => old * given);
}
