import type { Writable } from 'node:stream';
import type { BootOptions } from '../boot/index.js';
import type { Sound } from '../server/index.js';
import type { SoundFormatOptions } from '../soundfile/types.js';

/** How far a render has come. */
export interface RenderProgress {
  /** Seconds rendered. */
  readonly time: number;
  /** With `untilSilent` this is the limit, until the last call. */
  readonly duration: number;
  /** From 0 to 1. */
  readonly fraction: number;
}

/** What counts as the silence after a piece. */
export interface SilenceOptions {
  /** The level that no sample may pass, in decibels of full scale: -80. */
  readonly db?: number;
  /** For how many seconds, up to 60. It must outlast the gap between echoes: 2. */
  readonly hold?: number;
}

/** The options of `boot`, and what to render. */
export interface RenderOptions extends Omit<BootOptions, 'driver'> {
  readonly driver?: 'offline';
  /** Seconds. Unless given, the length of the score, or else of the input. With `untilSilent`, the limit: 600 more. */
  readonly duration?: number;
  /** Renders until nothing more is to come and the sound has died away, and leaves out the silence after it. */
  readonly untilSilent?: boolean | SilenceOptions;
  /** What the input buses hold: a sound file, or samples. It sets the defaults of `inputs` and `sampleRate`. */
  readonly input?: string | URL | Sound | readonly Float32Array[];
  /** Whether a command that fails ends the render, rather than only being a `fail` event or a warning: false. */
  readonly strict?: boolean;
  /** Ends the render, at any stage. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: RenderProgress) => void;
}

/** The options of a render that is written out as it is made. */
export interface RenderToOptions extends RenderOptions, SoundFormatOptions {
  /** A path, or a stream, which is ended afterwards. In object mode it gets an array of channels at a time. */
  readonly output: string | URL | Writable;
}
