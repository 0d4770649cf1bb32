import { checkNumber, invalidArgument } from '../../errors/index.js';
import { BeatQueue } from '../time/queue.js';
import { Total } from '../values/arithmetic.js';
import { checkCount, checkList, type Count } from '../values/checks.js';
import { Pattern } from '../values/pattern.js';
import { openAll, Stream } from '../values/stream.js';
import { checkEvents, silence, toEvent, type EventSource } from './event-stream.js';
import { deltaOf, type NoteEvent } from './event.js';

function* merge(patterns: readonly unknown[], starts: readonly number[]): Generator<NoteEvent> {
  using streams = openAll(patterns);
  const queue = new BeatQueue<{ stream: Stream<unknown>; beats: Total }>();
  streams.forEach((stream, i) => queue.add(starts[i], { stream, beats: new Total(starts[i]) }));
  if (queue.first && queue.first.time > 0) yield silence(queue.first.time);
  for (let due = queue.first; due && due.time < Infinity; due = queue.first) {
    queue.remove(due);
    const event = toEvent(due.item.stream.pass());
    if (event) queue.add(due.item.beats.add(deltaOf(event)), due.item);
    if (queue.first === undefined) return;
    const delta = queue.first.time - due.time;
    if (event) event.delta = delta;
    yield event ?? silence(delta);
  }
}

function parallel(owner: string, patterns: readonly unknown[], starts: number[], repeats: Count): Pattern<NoteEvent> {
  for (const pattern of patterns) checkEvents(`each pattern of ${owner}`, pattern);
  const count = checkCount(`repeats of ${owner}`, repeats);
  return new Pattern(function* () {
    for (let left = count(); left > 0; left--) yield* merge(patterns, starts);
  });
}

/** Plays event patterns at the same time, until the longest ends. */
export function Ppar(list: readonly EventSource[], repeats: Count = 1): Pattern<NoteEvent> {
  const patterns = checkList('Ppar', list);
  return parallel('Ppar', patterns, Array(patterns.length).fill(0), repeats);
}

/** As `Ppar`, with a starting beat before each pattern: `[0, melody, 4, bass]`. */
export function Ptpar(list: readonly (number | EventSource)[], repeats: Count = 1): Pattern<NoteEvent> {
  if (checkList('Ptpar', list).length % 2 !== 0) {
    throw invalidArgument('the list of Ptpar', 'pairs of a starting beat and a pattern', list);
  }
  const starts = list.filter((_, i) => i % 2 === 0).map((start) => checkNumber('a starting beat of Ptpar', start, 0));
  const patterns = list.filter((_, i) => i % 2 === 1);
  return parallel('Ptpar', patterns, starts, repeats);
}

/** Ends an event pattern after `dur` beats, cutting the wait after its last event short. */
export function Pfindur(dur: number, pattern: EventSource, tolerance = 0.001): Pattern<NoteEvent> {
  if (dur !== Infinity) checkNumber('dur of Pfindur', dur, 0);
  checkEvents('the pattern of Pfindur', pattern);
  checkNumber('tolerance of Pfindur', tolerance, 0);
  return new Pattern(function* () {
    using stream = new Stream(pattern);
    const elapsed = new Total();
    for (let event = toEvent(stream.pass()); event; event = toEvent(stream.pass())) {
      const left = dur - elapsed.value;
      const end = elapsed.add(deltaOf(event));
      if (end >= dur || end > dur - tolerance) return yield { ...event, delta: left };
      yield event;
    }
  });
}
