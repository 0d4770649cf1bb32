import { checkChoice, checkPositive, ScsynthError } from '../../errors/index.js';
import type { Scheduled } from '../../server/index.js';
import type { NoteReceiver } from '../events/bind.js';
import { isRest, type Keys } from '../events/event.js';
import { SCOPE, type Scope } from '../events/scope.js';
import type { Conductor } from '../time/conductor.js';
import type { Timeline } from '../time/timeline.js';
import { controlColumns, midiColumns, planNotes, type PlannedNote } from './chords.js';
import { prepareInstrument } from './definitions.js';
import { isReceiver, ReceiverNotes } from './receiver-notes.js';
import { openStage, Stage, startEffect, type HeldStage } from './stage.js';
import { Voice } from './voice.js';

/** After a long stall, notes older than this many seconds are left out, or they would all sound at once. */
const LATEST_NOTE = 0.5;

/** `isEarly` when the player is stopped before the note's own end. */
type End = (time: number, isEarly: boolean) => void;
type Start = (time: number) => End | undefined;

/** A note that waits for its start or its release. */
interface Note {
  readonly stage: Stage;
  task?: Scheduled;
  end?: End;
}

/** Turns a player's events into commands, and keeps track of all that it must release and free. */
export class Performer {
  private readonly conductor: Conductor;
  private readonly root: Stage;
  private readonly open = new Map<Scope, Stage>();
  private readonly notes = new Set<Note>();
  private readonly receivers: ReceiverNotes;
  private isBehind = false;

  /** `onDone` gets the time at which the last thing will have been released or freed. */
  constructor(
    private readonly timeline: Timeline,
    onDone: (time: number) => void,
  ) {
    this.conductor = timeline.conductor;
    this.root = new Stage(this.conductor, undefined, onDone);
    this.receivers = new ReceiverNotes(this.conductor);
  }

  /** Call inside the bundle of the event's time. */
  play(keys: Keys, beat: number): void {
    if (keys.type !== undefined) checkChoice("the event's type", keys.type, ['note', 'rest']);
    if (keys.tempo !== undefined) this.timeline.setTempo(checkPositive("the event's tempo", keys.tempo));
    const scope = keys[SCOPE] as Scope | undefined;
    const stage = this.stageOf(scope);
    if (isRest(keys)) return;
    const event = stage.route(keys);
    if (scope?.plan.kind === 'mono') this.playMono(event, beat, stage as HeldStage);
    else if (this.isTooLate(beat)) return;
    else if (isReceiver(event.instrument)) this.playReceiver(event, beat, stage, event.instrument);
    else this.playSynths(event, beat, stage);
  }

  endScope(scope: Scope, beat: number): void {
    if (!this.open.has(scope)) return;
    // A task of its own, so that it is not lost with the bundle of a step that throws.
    this.timeline.add(beat, (time) => this.closeScope(scope, time));
  }

  /** No more events will come; notes run their course. */
  close(time: number): void {
    for (const scope of [...this.open.keys()].reverse()) this.closeScope(scope, time);
    this.root.close(time);
  }

  /** Releases what sounds, and drops what has not started. */
  releaseNotes(time: number): void {
    for (const note of [...this.notes]) this.endNote(note, time, true);
  }

  /** The engine has dropped every node. */
  abandon(): void {
    for (const { task } of this.notes) task?.cancel();
    for (const stage of this.open.values()) stage.abandon();
    for (const { stage } of this.notes) stage.abandon();
    this.notes.clear();
    this.open.clear();
    this.receivers.releaseAll();
  }

  private closeScope(scope: Scope, time: number): void {
    const stage = this.open.get(scope);
    this.open.delete(scope);
    stage?.close(time);
  }

  private stageOf(scope: Scope | undefined): Stage {
    if (scope === undefined) return this.root;
    let stage = this.open.get(scope);
    if (stage) return stage;
    const { plan, outside } = scope;
    stage = openStage(this.conductor, this.stageOf(outside[SCOPE] as Scope | undefined), scope);
    this.open.set(scope, stage);
    if (plan.kind === 'effect') startEffect(this.conductor, stage as HeldStage, { ...outside, ...plan.keys });
    return stage;
  }

  private isTooLate(beat: number): boolean {
    const lateness = this.conductor.session.now - this.timeline.map.secondsAt(beat);
    if (lateness > LATEST_NOTE && !this.isBehind) {
      const message = `A player fell ${lateness.toFixed(2)} s behind, and leaves out notes until it has caught up`;
      this.conductor.report(new ScsynthError('DROPPED', message));
    }
    return (this.isBehind = lateness > LATEST_NOTE);
  }

  private playSynths(event: Keys, beat: number, stage: Stage): void {
    const { name, def, ending } = prepareInstrument(this.conductor, event.instrument);
    const placement = stage.placement(event);
    for (const note of planNotes(event, controlColumns(event, def))) {
      this.schedule(note, beat, stage, (onset) => {
        const voice = new Voice(this.conductor, name, note.controls, placement);
        return (time, isEarly) => {
          if (isEarly && time < onset) voice.free(time);
          else if (event.sendGate === false && !isEarly) return;
          else if (ending === 'gate') voice.release(time);
          else if (ending === 'free') voice.free(time);
        };
      });
    }
  }

  private playMono(event: Keys, beat: number, stage: HeldStage): void {
    const instrument = prepareInstrument(this.conductor, event.instrument);
    const notes = planNotes(event, controlColumns(event, instrument.def));
    const count = stage.size || notes.length;
    for (let i = 0; i < count && notes.length > 0; i++) {
      const note = notes[i % notes.length];
      this.schedule({ ...note, sustain: 0 }, beat, stage, () => void stage.play(event, instrument, note, i));
    }
  }

  private playReceiver(event: Keys, beat: number, stage: Stage, receiver: NoteReceiver): void {
    for (const note of planNotes(event, midiColumns(event))) {
      this.schedule(note, beat, stage, (onset) => this.receivers.start(receiver, note.controls, onset));
    }
  }

  /** Starts and ends are tasks rather than bundles sent far ahead, so they follow the tempo and can be called off. */
  private schedule({ offset, sustain, lag }: PlannedNote, beat: number, stage: Stage, start: Start): void {
    const note: Note = { stage };
    stage.enter();
    this.notes.add(note);
    const begin = (time: number): void => {
      note.task = this.timeline.add(beat + offset + sustain, (end) => this.endNote(note, end + lag, false));
      this.conductor.sendAt(time + lag, () => (note.end = start(time + lag)));
    };
    if (offset > 0) note.task = this.timeline.add(beat + offset, begin);
    else begin(this.conductor.session.scheduler.time as number);
  }

  private endNote(note: Note, time: number, isEarly: boolean): void {
    note.task?.cancel();
    this.notes.delete(note);
    this.conductor.guard(() => note.end?.(time, isEarly));
    note.stage.leave(time);
  }
}
