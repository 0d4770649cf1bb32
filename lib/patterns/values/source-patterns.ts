import { checkFunction, checkNumber } from '../../errors/index.js';
import { toNumber } from './arithmetic.js';
import { checkCount, checkNumbers, type Count } from './checks.js';
import { currentInput, Pattern, type Source, type ValueOf } from './pattern.js';
import { embed, Stream } from './stream.js';
import type { NoteEvent } from '../events/event.js';

function progression(
  owner: string,
  start: number,
  step: Source<number>,
  length: Count,
  advance: (value: number, step: number) => number,
): Pattern<number> {
  checkNumber(`start of ${owner}`, start);
  checkNumbers(owner, { step });
  const count = checkCount(`length of ${owner}`, length);
  const stepName = `step of ${owner}`;
  return new Pattern(function* () {
    using steps = new Stream(step);
    for (let i = 0, end = count(), value = start; i < end; i++) {
      const stride = steps.next();
      if (stride === undefined) return;
      yield value;
      value = advance(value, toNumber(stepName, stride));
    }
  });
}

/** An arithmetic series. */
export function Pseries(start = 0, step: Source<number> = 1, length: Count = Infinity): Pattern<number> {
  return progression('Pseries', start, step, length, (value, stride) => value + stride);
}

/** A geometric series. */
export function Pgeom(start = 0, grow: Source<number> = 1, length: Count = Infinity): Pattern<number> {
  return progression('Pgeom', start, grow, length, (value, factor) => value * factor);
}

/** Calls `next` for each value, with the event being built, until it returns `undefined`. */
export function Pfunc<T>(next: (event: NoteEvent) => T | undefined): Pattern<T> {
  checkFunction('Pfunc', next);
  return new Pattern(function* () {
    for (let value = next(currentInput()); value !== undefined; value = next(currentInput())) yield value;
  });
}

/** Calls `make` at the start of each pass, and plays the pattern that it returns. */
export function Plazy<S>(make: (event: NoteEvent) => S): Pattern<ValueOf<S>> {
  checkFunction('Plazy', make);
  return new Pattern(function* () {
    yield* embed<ValueOf<S>>(make(currentInput()));
  });
}
