import { invalidArgument } from '../../errors/index.js';
import { degreeToKey, Scale } from '../pitch/scale.js';
import { checkSteps } from '../pitch/tuning.js';
import { dbAmp, midiCps } from '../pitch/units.js';
import { calculate, type Numeric } from '../values/arithmetic.js';
import { isRestValue, type Rest } from '../values/rest.js';

/** The keys with a meaning of their own. An array under any `Numeric` key makes a chord. */
export interface EventKeys {
  type?: 'note' | 'rest';
  /** A step of `scale`, from 0. */
  degree?: Numeric;
  mtranspose?: Numeric;
  scale?: Scale | readonly number[];
  stepsPerOctave?: Numeric;
  octaveRatio?: Numeric;
  /** Steps above the root, in place of `degree`. */
  note?: Numeric;
  root?: Numeric;
  gtranspose?: Numeric;
  /** 5 holds middle C. */
  octave?: Numeric;
  midinote?: Numeric;
  ctranspose?: Numeric;
  harmonic?: Numeric;
  freq?: Numeric;
  /** Hertz, added last. */
  detune?: Numeric;
  db?: Numeric;
  amp?: Numeric;
  pan?: Numeric;
  /** For an instrument that takes notes as MIDI does. */
  velocity?: Numeric;
  channel?: Numeric;
  /** Beats to the next event, before `stretch`. */
  dur?: number | Rest;
  stretch?: number | Rest;
  /** Beats to the next event, in place of `dur * stretch`. */
  delta?: number | Rest;
  legato?: Numeric;
  /** Beats until the release, in place of `dur * legato * stretch`. */
  sustain?: Numeric;
  /** Delays the note, in seconds. */
  lag?: Numeric;
  /** Delays the note, in beats. */
  timingOffset?: Numeric;
  /** Beats between the notes of a chord; negative starts from the last. */
  strum?: number;
  strumEndsTogether?: boolean;
  /** Sets the clock's beats per second. */
  tempo?: number;
  /** False leaves the note to end by itself. */
  sendGate?: boolean;
  /** Seconds that `Pgroup` keeps its group after the last release. */
  groupReleaseTime?: number;
}

/** What an event pattern gives: the model's keys, and any others for the instrument's controls. */
export interface NoteEvent extends Readonly<EventKeys> {
  readonly [key: string]: unknown;
}

export type Keys = Readonly<Record<string | symbol, unknown>>;

const DEFAULTS = new Map<string, unknown>(
  Object.entries({
    degree: 0,
    mtranspose: 0,
    scale: Object.freeze([0, 2, 4, 5, 7, 9, 11]),
    stepsPerOctave: 12,
    octaveRatio: 2,
    root: 0,
    gtranspose: 0,
    octave: 5,
    ctranspose: 0,
    harmonic: 1,
    detune: 0,
    db: -20,
    pan: 0,
    velocity: 64,
    trig: 0.5,
    out: 0,
    dur: 1,
    stretch: 1,
    legato: 0.8,
    lag: 0,
    timingOffset: 0,
    strum: 0,
  }),
);

function derive(event: Keys, keys: readonly string[], operate: (...values: number[]) => number): Numeric {
  const operands = keys.map((key) => valueOf(event, key));
  // Named one by one only when one is wrong, to keep the usual path short.
  for (let i = 0; i < keys.length; i++) {
    if (typeof operands[i] !== 'number') calculate(`the event's ${keys[i]}`, [operands[i]], Number);
  }
  return calculate(keys[0], operands, operate);
}

function noteOf(event: Keys): Numeric {
  const scale = valueOf(event, 'scale');
  const steps = scale instanceof Scale ? scale.semitones : (scale as number[]);
  if (!(scale instanceof Scale) && event.scale !== undefined) checkSteps("the event's scale, unless a Scale,", steps);
  return derive(event, ['degree', 'mtranspose', 'stepsPerOctave'], (degree, shift, size) =>
    degreeToKey(degree + shift, steps, size),
  );
}

const MIDINOTE_KEYS = ['note', 'gtranspose', 'root', 'stepsPerOctave', 'octave', 'octaveRatio'];

function toMidinote(note: number, shift: number, root: number, size: number, octave: number, ratio: number): number {
  const span = 12 * Math.log2(ratio);
  return 60 + ((note + shift + root) * span) / size + (octave - 5) * span;
}

const DERIVED = new Map<string, (event: Keys) => Numeric>([
  ['note', noteOf],
  ['midinote', (event) => derive(event, MIDINOTE_KEYS, toMidinote)],
  ['freq', (event) => derive(event, ['midinote', 'ctranspose', 'harmonic'], (n, shift, h) => midiCps(n + shift) * h)],
  ['amp', (event) => derive(event, ['db'], dbAmp)],
  ['sustain', (event) => derive(event, ['dur', 'legato', 'stretch'], (dur, legato, stretch) => dur * legato * stretch)],
  ['delta', (event) => derive(event, ['dur', 'stretch'], (dur, stretch) => dur * stretch)],
]);

/** The keys that the model reads, and those that say where a note goes. */
export const MODEL_KEYS: readonly string[] = [
  ...DEFAULTS.keys(),
  ...DERIVED.keys(),
  ...[
    'type',
    'instrument',
    'channel',
    'group',
    'addAction',
    'strumEndsTogether',
    'tempo',
    'sendGate',
    'groupReleaseTime',
  ],
];

/** The event's own value for a key, else the one that follows from its other keys, else the default. */
export function valueOf(event: Keys, key: string): unknown {
  if ((key === 'stepsPerOctave' || key === 'octaveRatio') && event.scale instanceof Scale)
    return event.scale.tuning[key];
  const own = Object.hasOwn(event, key) ? event[key] : undefined;
  return own ?? DEFAULTS.get(key) ?? DERIVED.get(key)?.(event);
}

/** As `valueOf`, but what an instrument receives: `freq` has the detuning in it. */
export function controlOf(event: Keys, key: string): unknown {
  if (key !== 'freq' || event.detune === undefined) return valueOf(event, key);
  return derive(event, ['freq', 'detune'], (freq, detune) => freq + detune);
}

/** What an instrument would receive for `key`, such as the `freq` that follows from `degree`, `scale` and `detune`. */
export function eventValue<K extends string>(
  event: NoteEvent,
  key: K,
): K extends 'freq' | 'midinote' | 'note' | 'amp' | 'sustain' | 'delta' ? Numeric : NoteEvent[K] {
  if (!isEvent(event)) throw invalidArgument('eventValue', 'an event', event);
  return controlOf(event, key) as never;
}

export function isEvent(value: unknown): value is Keys {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** Whether an event is silent: its `type` is `'rest'`, or one of its values is a `Rest`. */
export function isRest(event: NoteEvent): boolean {
  for (const key in event) if (isRestValue(event[key])) return true;
  return event.type === 'rest';
}

function beatsIn(event: Keys, key: string, otherwise: number | undefined): number {
  const value = event[key] ?? 1;
  const beats = isRestValue(value) ? value.value : value;
  if (typeof beats === 'number' && beats >= 0) return beats;
  if (otherwise !== undefined) return otherwise;
  throw invalidArgument(`the event's ${key}`, 'one number of at least 0, or a Rest', value);
}

/** Beats to the next event. A duration that is no such thing is an error, or counts as `otherwise`. */
export function deltaOf(event: Keys, otherwise?: number): number {
  if (event.delta !== undefined) return beatsIn(event, 'delta', otherwise);
  return beatsIn(event, 'dur', otherwise) * beatsIn(event, 'stretch', otherwise) || 0;
}
