import { checkNumber } from '../../errors/index.js';
import type { Bus, Placement } from '../../server/index.js';
import type { Keys } from '../events/event.js';
import type { Scope, ScopePlan } from '../events/scope.js';
import type { Sequencer } from '../time/sequencer.js';
import { linkDefinition } from './link.js';
import { controlColumns, planNotes, type PlannedNote } from './chords.js';
import { prepareInstrument, type LoadedInstrument } from './definitions.js';
import { Voice } from './voice.js';

/** The group and bus that notes go to, given back when they are over. A player has one, and one more for each scope. */
export class NoteTarget {
  readonly #parent: NoteTarget | undefined;
  readonly #onDone: ((time: number) => void) | undefined;
  group: Placement['target'];
  out: unknown;
  /** The latest time at which one of its notes sounds. */
  protected busyUntil = 0;
  #users = 1;
  #closedAt = 0;

  constructor(
    protected readonly sequencer: Sequencer,
    parent: NoteTarget | undefined,
    onDone?: (time: number) => void,
  ) {
    this.#parent = parent;
    this.#onDone = onDone;
    this.group = parent?.group;
    this.out = parent?.out;
    parent?.enter();
  }

  /** The event with this target's bus, unless it names its own. */
  route(event: Keys): Keys {
    return event.out === undefined && this.out !== undefined ? { ...event, out: this.out } : event;
  }

  placement(event: Keys): Placement {
    return { target: event.group ?? this.group, addAction: event.addAction } as Placement;
  }

  enter(): void {
    this.#users++;
  }

  leave(time: number): void {
    this.busyUntil = Math.max(this.busyUntil, time);
    if (--this.#users > 0) return;
    let end = Math.max(this.#closedAt, this.busyUntil);
    this.sequencer.guard(() => (end = this.dismantle(end)));
    this.#parent?.leave(end);
    this.#onDone?.(end);
  }

  /** No more events will come. */
  close(time: number): void {
    this.#closedAt = time;
    this.leave(0);
  }

  /** Gives the time at which all will be gone. */
  protected dismantle(time: number): number {
    return time;
  }

  /** The engine has dropped every node; only what is ours to give back is left. */
  abandon(): void {
    this.#parent?.abandon();
  }
}

class GroupNoteTarget extends NoteTarget {
  readonly #releaseTime: number;
  readonly #node;

  constructor(sequencer: Sequencer, parent: NoteTarget, outside: Keys) {
    const releaseTime = checkNumber('groupReleaseTime', outside.groupReleaseTime ?? 0.1, 0);
    const node = sequencer.server.group({ target: parent.placement(outside).target });
    super(sequencer, parent);
    this.#releaseTime = releaseTime;
    this.group = this.#node = node;
  }

  protected override dismantle(time: number): number {
    const end = Math.max(time, this.busyUntil + this.#releaseTime);
    this.sequencer.sendAt(end, () => this.#node.free());
    return end;
  }
}

class BusNoteTarget extends NoteTarget {
  readonly #plan: ScopePlan & { kind: 'bus' };
  readonly #parts;

  constructor(sequencer: Sequencer, parent: NoteTarget, outside: Keys, plan: ScopePlan & { kind: 'bus' }) {
    const { server } = sequencer;
    const { name } = prepareInstrument(sequencer, linkDefinition(plan.rate, plan.channels));
    const group = server.group({ target: parent.placement(outside).target });
    const bus: Bus = plan.rate === 'audio' ? server.audioBus(plan.channels) : server.controlBus(plan.channels);
    let link;
    try {
      const controls = { in: bus, out: parent.route(outside).out ?? 0, fadeTime: plan.fadeTime };
      link = new Voice(sequencer, name, controls, { target: group, addAction: 'after' });
    } catch (error) {
      sequencer.access.outsideBundle(() => bus.free());
      throw error;
    }
    super(sequencer, parent);
    this.#plan = plan;
    this.#parts = { group, bus, link };
    this.group = group;
    this.out = bus;
  }

  protected override dismantle(time: number): number {
    const { sequencer } = this;
    const plan = this.#plan;
    const { group, bus, link } = this.#parts;
    const end = link.release(time + plan.tail) + plan.fadeTime + 2 * sequencer.blockSeconds;
    sequencer.atLatest(end + sequencer.blockSeconds, () => bus.free());
    sequencer.sendAt(end, () => {
      link.synth.free();
      group.free();
    });
    return end + sequencer.blockSeconds;
  }

  override abandon(): void {
    this.#parts.bus.free();
    super.abandon();
  }
}

/** Holds synths that last as long as their pattern: an effect, or the voices of a `Pmono`. */
export class HeldNoteTarget extends NoteTarget {
  readonly #voices: { voice: Voice; instrument: LoadedInstrument }[] = [];

  /** Starts the synths at the first call, and sets their controls at later ones. */
  play(event: Keys, instrument: LoadedInstrument, note: PlannedNote, index: number): void {
    const held = this.#voices.at(index);
    if (held) return held.voice.synth.set(note.controls as never);
    const voice = new Voice(this.sequencer, instrument.name, note.controls, this.placement(event));
    this.#voices.push({ voice, instrument });
  }

  get size(): number {
    return this.#voices.length;
  }

  release(time: number): void {
    for (const { voice, instrument } of this.#voices.splice(0)) {
      if (instrument.ending === 'gate' && voice.onset <= time) voice.release(time);
      else voice.free(time);
    }
  }

  protected override dismantle(time: number): number {
    this.release(time);
    return time;
  }
}

/** An effect ends with its pattern, and does not wait for the notes. */
class EffectNoteTarget extends HeldNoteTarget {
  override close(time: number): void {
    this.sequencer.guard(() => this.release(time));
    super.close(time);
  }
}

export function startEffect(sequencer: Sequencer, target: HeldNoteTarget, keys: Keys): void {
  const event = target.route(keys);
  const instrument = prepareInstrument(sequencer, event.instrument);
  planNotes(event, controlColumns(event, instrument.def)).forEach((note, i) => target.play(event, instrument, note, i));
}

export function openNoteTarget(sequencer: Sequencer, parent: NoteTarget, { plan, outside }: Scope): NoteTarget {
  switch (plan.kind) {
    case 'group':
      return new GroupNoteTarget(sequencer, parent, outside);
    case 'bus':
      return new BusNoteTarget(sequencer, parent, outside, plan);
    case 'effect':
      return new EffectNoteTarget(sequencer, parent);
    case 'mono':
      return new HeldNoteTarget(sequencer, parent);
  }
}
