import { accessInBundle } from '../server/access.js';
import type { MidiFileEvent } from './file.js';
import { CONTROLLER, keyChange, type MidiMessage } from './message.js';

// A key may be struck again before its last note-off: by two tracks on one channel, by legato, or because a program
// stored a note-on before the note-off of the same tick. That note-off belongs to the older note, and must not end
// the newer one.

/** Forgets the keys that a message such as All Notes Off lets go. */
function forgetEnded(byKey: Map<number, unknown>, message: MidiMessage): void {
  if (message.type === 'reset') byKey.clear();
  if (message.type !== 'controlChange') return;
  if (message.controller !== CONTROLLER.allSoundOff && message.controller < CONTROLLER.allNotesOff) return;
  for (const key of byKey.keys()) if (key >> 7 === message.channel) byKey.delete(key);
}

/** Seconds within which a note-off that follows a note-on was sent together with it. */
const TOGETHER = 0.05;
/** Seconds after which a note-off that is still owed, when its key is struck again, is taken for lost. */
const OVERDUE = 1;

interface Presses {
  count: number;
  lastDown: number;
  /** When a note-off last left the key held. */
  heldOverSince: number;
}

/** Counts each key's presses in a live stream. */
export class KeyPresses {
  readonly #keys = new Map<number, Presses>();

  /** False for a note-off that leaves its key held by a later note-on. `time` is in seconds. */
  admits(message: MidiMessage, time: number): boolean {
    forgetEnded(this.#keys, message);
    const change = keyChange(message);
    if (change === undefined) return true;
    const presses = this.#keys.get(change.key) ?? { count: 0, lastDown: time, heldOverSince: Infinity };
    this.#keys.set(change.key, presses);
    const before = presses.count;
    if (change.isDown) Object.assign(presses, { count: before + 1, lastDown: time });
    else {
      // Without this, one lost note-off would hold every later note of its key.
      const hasLostOne = presses.lastDown - presses.heldOverSince > OVERDUE && time - presses.lastDown > TOGETHER;
      presses.count = hasLostOne ? 0 : Math.max(0, before - 1);
      presses.heldOverSince = presses.count > 0 ? time : Infinity;
    }
    const step = presses.count - before;
    accessInBundle()?.ifDropped(() => (presses.count = Math.max(0, presses.count - step)));
    return change.isDown || presses.count === 0;
  }

  clear(): void {
    this.#keys.clear();
  }
}

/** The note-off of each note-on that has one, by their places in `events`. */
function findEnds(events: readonly MidiFileEvent[]): Map<number, number> {
  const ends = new Map<number, number>();
  const open = new Map<number, number[]>();
  const doubled = new Set<number>();
  events.forEach(({ time, message }, index) => {
    forgetEnded(open, message);
    const change = keyChange(message);
    if (change === undefined) return;
    const starts = open.get(change.key) ?? [];
    open.set(change.key, starts);
    if (change.isDown) {
      const last = starts.at(-1);
      if (last !== undefined && events[last].time === time) doubled.add(last);
      return void starts.push(index);
    }
    // The latest start is taken, so that one lost note-off does not lengthen every later note of its key.
    const isOfOlderNote = starts.length > 1 && events[starts[starts.length - 1]].time === time;
    const [start] = starts.splice(isOfOlderNote ? -2 : -1, 1);
    if (start === undefined) return;
    ends.set(start, index);
    // A note-on that is stored twice often has one note-off, which shows when a whole later note has passed.
    const below = starts.at(-1);
    if (below === undefined || !doubled.has(below) || isOfOlderNote) return;
    if (events[below].time < events[start].time) starts.pop();
  });
  return ends;
}

/** The same messages, with the note-off of an overlapped note moved to just before the note that takes its key. */
export function separateNotes(events: readonly MidiFileEvent[]): MidiFileEvent[] {
  const ends = findEnds(events);
  /** For each key, the place of the note-off that will end its note. */
  const awaited = new Map<number, number>();
  const moved = new Set<number>();
  const separated: MidiFileEvent[] = [];
  events.forEach((event, index) => {
    const { time, message } = event;
    const ownEnd = ends.get(index);
    const key = keyChange(message)?.key;
    if (ownEnd !== undefined && key !== undefined) {
      const olderEnd = awaited.get(key) ?? -1;
      awaited.set(key, Math.max(olderEnd, ownEnd));
      if (olderEnd > index) {
        moved.add(Math.min(olderEnd, ownEnd));
        separated.push({ ...events[Math.min(olderEnd, ownEnd)], time });
      }
    }
    if (!moved.delete(index)) separated.push(event);
  });
  return separated;
}
