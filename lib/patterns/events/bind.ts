import type { AddAction } from '../../commands/index.js';
import { describe, invalidArgument, ScsynthError, suggest } from '../../errors/index.js';
import type { ControlValue, ControlValues, ServerNode } from '../../server/index.js';
import { SynthDef, type ControlShape } from '../../synthdef/format/index.js';
import { currentInput, Pattern, type Source } from '../values/pattern.js';
import type { Rest } from '../values/rest.js';
import { Pfunc } from '../values/source-patterns.js';
import { isSeries, openAll } from '../values/stream.js';
import type { Draft } from './event-stream.js';
import { isEvent, MODEL_KEYS, type EventKeys, type Keys, type NoteEvent } from './event.js';
import { scoped } from './scope.js';

/** An instrument that takes notes in the manner of MIDI, as `Voices` and `MidiOutput` do. */
export interface NoteReceiver {
  noteOn(note: number, velocity: number, options: { readonly channel: number }): unknown;
  noteOff(note: number, options: { readonly channel: number }): unknown;
}

/** A value for every event, a pattern of values, or a function of the keys before it. */
type KeySource<T> = Source<T | Rest> | ((event: NoteEvent) => T | Rest | undefined);
type Chord<T> = T | readonly (T | Rest)[];
type AnySource = NonNullable<unknown> | ((event: NoteEvent) => unknown) | undefined;

interface PlacementKeys {
  out?: Chord<ControlValue>;
  group?: ServerNode | number;
  addAction?: AddAction;
}

type Sources<T> = { readonly [Key in keyof T]?: KeySource<Exclude<T[Key], undefined>> };

/** The keys of an instrument's events: the model's, its controls, and helpers whose names start with `_`. */
export type BindKeys<Controls extends ControlShape = ControlShape> = Sources<EventKeys & PlacementKeys> &
  (string extends keyof Controls
    ? { readonly [key: string]: AnySource }
    : Sources<{ [Name in Exclude<keyof Controls, keyof EventKeys>]: Chord<ControlValues<Controls>[Name]> }> & {
        readonly [helper: `_${string}`]: AnySource;
      });

export function checkKeys(owner: string, keys: unknown, instrument: unknown): asserts keys is Keys {
  if (!isEvent(keys)) throw invalidArgument(`the keys of ${owner}`, 'an object such as { degree: 0, dur: 1 }', keys);
  if (!(instrument instanceof SynthDef)) return;
  for (const key of Object.keys(keys)) {
    if (key.startsWith('_') || instrument.control(key) || MODEL_KEYS.includes(key)) continue;
    const hint = suggest(key, [...instrument.controls.map(({ name }) => name), ...MODEL_KEYS]);
    throw new ScsynthError(
      'UNKNOWN_CONTROL',
      `${describe(key)} in ${owner} is neither a control of '${instrument.name}' nor a key of events. ${hint} ` +
        "Keys of your own start with '_'.",
    );
  }
}

function bind(keys: Keys): Pattern<NoteEvent> {
  const names = Object.keys(keys).filter((name) => keys[name] !== undefined);
  const sources = names.map((name) => {
    const source = keys[name];
    return typeof source === 'function' && !isSeries(source) ? Pfunc(source as () => unknown) : source;
  });
  return new Pattern(function* () {
    using streams = openAll(sources);
    for (;;) {
      const event: Draft = { ...currentInput() };
      for (let i = 0; i < names.length; i++) {
        const value = streams[i].next(event);
        if (value === undefined) return;
        event[names[i]] = value;
      }
      yield event;
    }
  });
}

/** Events with one value of each key, in the order written, until one of the patterns ends. */
export function Pbind<Controls extends ControlShape = ControlShape>(
  keys: {
    readonly instrument?: SynthDef<Controls> | KeySource<string | NoteReceiver> | Pattern<SynthDef | string>;
  } & BindKeys<NoInfer<Controls>>,
): Pattern<NoteEvent> {
  checkKeys('Pbind', keys, keys?.instrument);
  return bind(keys);
}

export function checkInstrument(owner: string, instrument: unknown): void {
  if (typeof instrument === 'string' || instrument instanceof SynthDef) return;
  throw invalidArgument(`the instrument of ${owner}`, 'a SynthDef or its name', instrument);
}

/** As `Pbind`, but one synth plays on through all the events, which set its controls. */
export function Pmono<Controls extends ControlShape = ControlShape>(
  instrument: SynthDef<Controls> | string,
  keys: BindKeys<NoInfer<Controls>>,
): Pattern<NoteEvent> {
  checkInstrument('Pmono', instrument);
  checkKeys('Pmono', keys, instrument);
  return scoped({ kind: 'mono' }, bind({ ...(keys as Keys), instrument }));
}
