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

/** Counts each key's presses in a live stream. */
export class KeyPresses {
  readonly #counts = new Map<number, number>();

  /** False for a note-off that leaves its key held by a later note-on. */
  admits(message: MidiMessage): boolean {
    forgetEnded(this.#counts, message);
    const change = keyChange(message);
    if (change === undefined) return true;
    const step = change.isDown ? 1 : -1;
    if (this.#add(change.key, step)) accessInBundle()?.ifDropped(() => this.#add(change.key, -step));
    return change.isDown || !this.#counts.get(change.key);
  }

  clear(): void {
    this.#counts.clear();
  }

  /** False if that would take the count below 0. */
  #add(key: number, step: number): boolean {
    const count = (this.#counts.get(key) ?? 0) + step;
    if (count >= 0) this.#counts.set(key, count);
    return count >= 0;
  }
}

/** The note-off of each note-on that has one, by their places in `events`. */
function findEnds(events: readonly MidiFileEvent[]): Map<number, number> {
  const ends = new Map<number, number>();
  const open = new Map<number, number[]>();
  events.forEach(({ time, message }, index) => {
    forgetEnded(open, message);
    const change = keyChange(message);
    if (change === undefined) return;
    const starts = open.get(change.key) ?? [];
    open.set(change.key, starts);
    if (change.isDown) return void starts.push(index);
    // The latest start is taken, so that one lost note-off does not lengthen every later note of its key.
    const isOfOlderNote = starts.length > 1 && events[starts[starts.length - 1]].time === time;
    for (const start of starts.splice(isOfOlderNote ? -2 : -1, 1)) ends.set(start, index);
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
