import { checkChoice, checkPositive, ScsynthError } from '../../errors/index.js';
import type { Scheduled } from '../../server/index.js';
import type { NoteReceiver } from '../events/bind.js';
import { isRest, type Keys } from '../events/event.js';
import { SCOPE, type Scope } from '../events/scope.js';
import type { Sequencer } from '../time/sequencer.js';
import type { Timeline } from '../time/timeline.js';
import { controlColumns, midiColumns, planNotes, type PlannedNote } from './chords.js';
import { prepareInstrument } from './definitions.js';
import { isReceiver } from './instrument.js';
import { ReceiverNotes } from './receiver-notes.js';
import { HeldNoteTarget, openNoteTarget, NoteTarget, startEffect } from './note-target.js';
import { Voice } from './voice.js';

/** After a long stall, notes older than this many seconds are left out, or they would all sound at once. */
const LATEST_NOTE = 0.5;

/** `isEarly` when the player is stopped before the note's own end. */
type End = (time: number, isEarly: boolean) => void;
type Start = (time: number) => End | undefined;

/** A note that waits for its start or its release. */
interface Note {
  readonly target: NoteTarget;
  task?: Scheduled;
  end?: End;
}

/** Turns a player's events into commands, and keeps track of all that it must release and free. */
export class EventSender {
  readonly #timeline: Timeline;
  readonly #sequencer: Sequencer;
  readonly #root: NoteTarget;
  readonly #open = new Map<Scope, NoteTarget>();
  readonly #notes = new Set<Note>();
  readonly #receivers: ReceiverNotes;
  #isBehind = false;

  /** `onDone` gets the time at which the last thing will have been released or freed. */
  constructor(timeline: Timeline, onDone: (time: number) => void) {
    this.#timeline = timeline;
    this.#sequencer = timeline.sequencer;
    this.#root = new NoteTarget(this.#sequencer, undefined, onDone);
    this.#receivers = new ReceiverNotes(this.#sequencer);
  }

  /** Call inside the bundle of the event's time. */
  play(keys: Keys, beat: number): void {
    if (keys.type !== undefined) checkChoice("the event's type", keys.type, ['note', 'rest']);
    if (keys.tempo !== undefined) this.#timeline.setTempo(checkPositive("the event's tempo", keys.tempo));
    const scope = keys[SCOPE] as Scope | undefined;
    const target = this.#targetOf(scope);
    if (isRest(keys)) return;
    const event = target.route(keys);
    if (scope?.plan.kind === 'mono') this.#playMono(event, beat, target as HeldNoteTarget);
    else if (this.#isTooLate(beat)) return;
    else if (isReceiver(event.instrument)) this.#playReceiver(event, beat, target, event.instrument);
    else this.#playSynths(event, beat, target);
  }

  endScope(scope: Scope, beat: number): void {
    if (!this.#open.has(scope)) return;
    // A task of its own, so that it is not lost with the bundle of a step that throws.
    this.#timeline.addEnding(beat, (time) => this.#closeScope(scope, time));
  }

  /** No more events will come; notes run their course. */
  close(time: number): void {
    for (const scope of [...this.#open.keys()].reverse()) this.#closeScope(scope, time);
    this.#root.close(time);
  }

  /** Releases what sounds, and drops what has not started. */
  releaseNotes(time: number): void {
    for (const note of [...this.#notes]) this.#endNote(note, time, true);
  }

  /** For a pause. Effects play on, and a `Pmono` starts anew with its next event. */
  releaseSounding(time: number): void {
    for (const note of [...this.#notes]) if (note.end) this.#endNote(note, time, true);
    for (const [{ plan }, target] of this.#open) {
      if (plan.kind === 'mono' && target instanceof HeldNoteTarget) target.release(time);
    }
  }

  /** The engine has dropped every node. */
  abandon(): void {
    for (const { task } of this.#notes) task?.cancel();
    for (const target of this.#open.values()) target.abandon();
    for (const { target } of this.#notes) target.abandon();
    this.#notes.clear();
    this.#open.clear();
    this.#receivers.releaseAll();
  }

  #closeScope(scope: Scope, time: number): void {
    const target = this.#open.get(scope);
    this.#open.delete(scope);
    target?.close(time);
  }

  #targetOf(scope: Scope | undefined): NoteTarget {
    if (scope === undefined) return this.#root;
    let target = this.#open.get(scope);
    if (target) return target;
    const { plan, outside } = scope;
    target = openNoteTarget(this.#sequencer, this.#targetOf(outside[SCOPE] as Scope | undefined), scope);
    this.#open.set(scope, target);
    if (plan.kind === 'effect') startEffect(this.#sequencer, target as HeldNoteTarget, { ...outside, ...plan.keys });
    return target;
  }

  #isTooLate(beat: number): boolean {
    const lateness = this.#sequencer.access.now - this.#timeline.secondsAt(beat);
    if (lateness > LATEST_NOTE && !this.#isBehind) {
      const message = `A player fell ${lateness.toFixed(2)} s behind, and leaves out notes until it has caught up`;
      this.#sequencer.report(new ScsynthError('DROPPED', message));
    }
    return (this.#isBehind = lateness > LATEST_NOTE);
  }

  #playSynths(event: Keys, beat: number, target: NoteTarget): void {
    const { name, def, ending } = prepareInstrument(this.#sequencer, event.instrument);
    const placement = target.placement(event);
    for (const note of planNotes(event, controlColumns(event, def))) {
      this.#schedule(note, beat, target, (onset) => {
        const voice = new Voice(this.#sequencer, name, note.controls, placement);
        return (time, isEarly) => {
          if (isEarly && time < onset) voice.free(time);
          else if (event.sendGate === false && !isEarly) return;
          else if (ending === 'gate') voice.release(time);
          else if (ending === 'free') voice.free(time);
        };
      });
    }
  }

  #playMono(event: Keys, beat: number, target: HeldNoteTarget): void {
    const instrument = prepareInstrument(this.#sequencer, event.instrument);
    const notes = planNotes(event, controlColumns(event, instrument.def));
    const count = target.size || notes.length;
    for (let i = 0; i < count && notes.length > 0; i++) {
      const note = notes[i % notes.length];
      this.#schedule({ ...note, sustain: 0 }, beat, target, () => void target.play(event, instrument, note, i));
    }
  }

  #playReceiver(event: Keys, beat: number, target: NoteTarget, receiver: NoteReceiver): void {
    for (const note of planNotes(event, midiColumns(event))) {
      this.#schedule(note, beat, target, (onset) => this.#receivers.start(receiver, note.controls, onset));
    }
  }

  /** Starts and ends are tasks rather than bundles sent far ahead, so they follow the tempo and can be called off. */
  #schedule({ offset, sustain, lag }: PlannedNote, beat: number, target: NoteTarget, start: Start): void {
    const note: Note = { target };
    target.enter();
    this.#notes.add(note);
    const begin = (time: number): void => {
      note.task = this.#timeline.add(beat + offset + sustain, (end) => this.#endNote(note, end + lag, false));
      this.#sequencer.sendAt(time + lag, () => (note.end = start(time + lag)));
    };
    if (offset > 0) note.task = this.#timeline.add(beat + offset, begin);
    else begin(this.#sequencer.access.bundleTime as number);
  }

  #endNote(note: Note, time: number, isEarly: boolean): void {
    note.task?.cancel();
    this.#notes.delete(note);
    this.#sequencer.guard(() => note.end?.(time, isEarly));
    note.target.leave(time);
  }
}
