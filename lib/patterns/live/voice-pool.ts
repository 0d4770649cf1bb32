import type { ScheduledBundle } from '../../server/access.js';
import type { Voice } from '../play/voice.js';
import type { Sequencer } from '../time/sequencer.js';
import { TIME_TOLERANCE } from '../time/tempo-map.js';
import { Agenda } from './agenda.js';

/** What a call does to the notes that it reaches, such as releasing them. Doing it twice does no harm. */
export interface NoteAction<Note> {
  reaches(note: Note): boolean;
  apply(note: Note): void;
  /** It sends what holds at the time, so if it is dropped it can correct the later notes that began with its value. */
  readonly isUpdate?: boolean;
}

interface Waiting<Note> {
  readonly action: NoteAction<Note>;
  /** How many notes had been added before the call. */
  readonly notesBefore: number;
  /** Bundles that do the same to notes which the call could not know of. */
  readonly additions: ScheduledBundle[];
}

/**
 * The notes of an instrument. Calls inside bundles may come in any order of time, and be cancelled. So an action is
 * kept until its bundle has run, and is also done to a note that turns out to sound at its time.
 */
export class VoicePool<Note extends { readonly voice: Voice }> {
  readonly #sequencer: Sequencer;
  readonly #isReleased: (note: Note, time: number) => boolean;
  readonly #numbers = new WeakMap<Note, number>();
  #added = 0;
  #notes: Note[] = [];
  /** Notes that a waiting bundle takes out. */
  #leaving: Agenda<Note>;
  #waiting: Agenda<Waiting<Note>>;
  #clearCount: number;
  /** The time of the earliest dropped bundle whose loss has yet to be made good. */
  #staleFrom = Infinity;
  #droppedUpdates: NoteAction<Note>[] = [];

  constructor(sequencer: Sequencer, isReleased: (note: Note, time: number) => boolean) {
    this.#sequencer = sequencer;
    this.#isReleased = isReleased;
    this.#leaving = new Agenda(sequencer);
    this.#waiting = new Agenda(sequencer);
    this.#clearCount = sequencer.clearCount;
  }

  /** Those that have not ended or been taken out by `time`, oldest first. Some may start later. */
  at(time: number): Note[] {
    if (this.#clearCount !== this.#sequencer.clearCount) this.#clear();
    const isAlive = ({ voice }: Note): boolean => voice.synth.state !== 'ended';
    this.#notes = this.#notes.filter(isAlive);
    const leaving = Array.from(this.#leaving.after(time), ({ item }) => item).filter(isAlive);
    if (leaving.length === 0) return [...this.#notes];
    return [...new Set([...leaving, ...this.#notes])].sort((a, b) => a.voice.onset - b.voice.onset);
  }

  add(note: Note): void {
    this.#numbers.set(note, this.#added++);
    this.#notes.splice(this.#notes.findLastIndex(({ voice }) => voice.onset <= note.voice.onset) + 1, 0, note);
    this.catchUp(note);
  }

  /** Takes a note out from the present moment on. */
  remove(note: Note): void {
    const { clearCount } = this.#sequencer;
    this.#notes = this.#notes.filter((other) => other !== note);
    this.#leaving.add(note, undefined, () => {
      if (clearCount === this.#sequencer.clearCount && !this.#notes.includes(note)) this.#notes.unshift(note);
    });
  }

  /** Does an action at the present moment. Gives the notes that it reached. */
  run(action: NoteAction<Note>): Note[] {
    const { access, time, clearCount } = this.#sequencer;
    const reached = access.isOpen ? this.at(time).filter((note) => action.reaches(note)) : [];
    for (const note of reached) action.apply(note);
    const additions: ScheduledBundle[] = [];
    this.#waiting.add({ action, notesBefore: this.#added, additions }, undefined, () => {
      for (const bundle of additions) access.cancel(bundle);
      if (clearCount !== this.#sequencer.clearCount) return;
      if (this.#staleFrom === Infinity) queueMicrotask(() => this.#sequencer.guard(() => this.#makeGood()));
      if (action.isUpdate) this.#droppedUpdates.push(action);
      this.#staleFrom = Math.min(this.#staleFrom, time);
    });
    return reached;
  }

  /** Does to a note the actions that wait for a time after `from`. */
  catchUp(note: Note, from = this.#sequencer.time): void {
    const { onset } = note.voice;
    for (const { time, item } of this.#waiting.after(Math.max(from, onset - TIME_TOLERANCE))) {
      if (this.#isReleased(note, time)) return;
      const wasCalledFirst = time <= onset && item.notesBefore <= (this.#numbers.get(note) as number);
      if (wasCalledFirst || !item.action.reaches(note)) continue;
      item.additions.push(this.#sequencer.access.schedule(time, () => item.action.apply(note)));
    }
  }

  /** Later calls counted on what a dropped bundle would have done, such as releasing a note or pressing the pedal. */
  #makeGood(): void {
    const from = this.#staleFrom - TIME_TOLERANCE;
    this.#staleFrom = Infinity;
    const updates = this.#droppedUpdates.splice(0);
    if (!this.#sequencer.access.isOpen) return;
    for (const note of this.at(from)) {
      if (note.voice.onset > from) for (const update of updates) if (update.reaches(note)) update.apply(note);
      this.catchUp(note, from);
    }
  }

  #clear(): void {
    this.#clearCount = this.#sequencer.clearCount;
    this.#notes = [];
    this.#leaving = new Agenda(this.#sequencer);
    this.#waiting = new Agenda(this.#sequencer);
  }
}
