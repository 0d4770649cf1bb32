import type { Server } from '../../server/index.js';
import type { NoteReceiver } from '../events/bind.js';

interface OnChannel {
  /** 0 to 15. */
  readonly channel: number;
}

/**
 * What patterns, `MidiInput.connect` and MIDI files all play, as `Voices` is. Its methods are called ahead of time,
 * inside the bundle of their moment, so what they send to `server` is sample-exact.
 */
export interface Instrument extends NoteReceiver {
  readonly server: Server;
  /** The sustain pedal. */
  sustain(down: boolean, options: OnChannel): unknown;
  /** From -1 to 1 of `range` semitones, or of its own range. */
  bend(amount: number, options: OnChannel & { readonly range?: number }): unknown;
  /** A factor on the level of sounding and later notes. */
  volume(factor: number, options: OnChannel): unknown;
  /** From -1 (left) to 1 (right). */
  pan?(position: number, options: OnChannel): unknown;
  /** Silences every note within `seconds`. */
  fadeOut(seconds: number, options: OnChannel): unknown;
  /** Lifts the pedal and releases every note. Later notes start unbent and at full volume. */
  reset(options: OnChannel): unknown;
}

const METHODS = ['noteOn', 'noteOff', 'sustain', 'bend', 'volume', 'fadeOut', 'reset'] as const;

export function isInstrument(value: unknown): value is Instrument {
  const candidate = Object(value) as Partial<Instrument>;
  return typeof candidate.server?.at === 'function' && METHODS.every((name) => typeof candidate[name] === 'function');
}

export function isReceiver(value: unknown): value is NoteReceiver {
  const { noteOn, noteOff } = Object(value) as Partial<NoteReceiver>;
  return typeof noteOn === 'function' && typeof noteOff === 'function';
}

/** Marks a receiver outside the engine that holds back what it is told inside a bundle, and ends its notes on a reset. */
export const KEEPS_TIME = Symbol('keeps time');
