import { checkOptions } from '../../errors/index.js';
import type { OscArgument } from '../../osc/types.js';
import { command, type Command } from '../command.js';
import type { DoneReply } from '../replies.js';
import { checkList } from './lists.js';

/** How a wave is written. As in sclang, each is true unless given. */
export interface BufferWaveOptions {
  /** Scales the peak to 1. */
  readonly normalize?: boolean;
  /** Writes the format that `Osc` and `Shaper` read, which takes two samples for each point. */
  readonly wavetable?: boolean;
  /** Replaces what the buffer held, rather than adding to it. */
  readonly clear?: boolean;
}

/** One sine wave of a sum. */
export interface SinePartial {
  /** Cycles in the length of the buffer. */
  readonly frequency: number;
  readonly amplitude: number;
  /** Radians. Only `sine3` takes it. */
  readonly phase?: number;
}

/** Which frames to copy, and where to. */
export interface BufferCopyOptions {
  readonly startFrame?: number;
  readonly sourceStartFrame?: number;
  /** As many as fit unless given. */
  readonly frames?: number;
}

/** How to scale a buffer. */
export interface BufferNormalizeOptions {
  /** 1 unless given. */
  readonly peak?: number;
  /** Whether the buffer is in wavetable format. */
  readonly wavetable?: boolean;
}

function wave(buffer: number, name: string, values: unknown[], options: BufferWaveOptions): Command<DoneReply> {
  checkOptions(name, options, ['normalize', 'wavetable', 'clear']);
  const { normalize = true, wavetable = true, clear = true } = options;
  return command('/b_gen', [buffer, name, (normalize ? 1 : 0) + (wavetable ? 2 : 0) + (clear ? 4 : 0), ...values]);
}

function flatPartials(partials: readonly SinePartial[], keys: readonly (keyof SinePartial)[]): unknown[] {
  return checkList('the partials', partials).flatMap((partial) => {
    checkOptions('A partial', partial, keys);
    return keys.map((key) => (key === 'phase' ? (partial.phase ?? 0) : partial[key]));
  });
}

/** `/b_gen`: fills a buffer with a routine that a plugin defines. */
export function bufferGenerate(buffer: number, name: string, ...args: OscArgument[]): Command<DoneReply> {
  return command('/b_gen', [buffer, name, ...args]);
}

/** `/b_gen sine1`: a sum of harmonics with these amplitudes. */
export function bufferSine1(
  buffer: number,
  amplitudes: ArrayLike<number>,
  options: BufferWaveOptions = {},
): Command<DoneReply> {
  return wave(buffer, 'sine1', checkList('the amplitudes', amplitudes), options);
}

/** `/b_gen sine2`: a sum of sine waves of any frequencies. */
export function bufferSine2(
  buffer: number,
  partials: readonly Omit<SinePartial, 'phase'>[],
  options: BufferWaveOptions = {},
): Command<DoneReply> {
  return wave(buffer, 'sine2', flatPartials(partials, ['frequency', 'amplitude']), options);
}

/** `/b_gen sine3`: a sum of sine waves of any frequencies and phases. */
export function bufferSine3(
  buffer: number,
  partials: readonly SinePartial[],
  options: BufferWaveOptions = {},
): Command<DoneReply> {
  return wave(buffer, 'sine3', flatPartials(partials, ['frequency', 'amplitude', 'phase']), options);
}

/** `/b_gen cheby`: a sum of Chebyshev polynomials with these amplitudes, for `Shaper`. */
export function bufferCheby(
  buffer: number,
  amplitudes: ArrayLike<number>,
  options: BufferWaveOptions = {},
): Command<DoneReply> {
  return wave(buffer, 'cheby', checkList('the amplitudes', amplitudes), options);
}

/** `/b_gen copy`: copies frames from a buffer with the same number of channels. */
export function bufferCopy(buffer: number, source: number, options: BufferCopyOptions = {}): Command<DoneReply> {
  checkOptions('copy', options, ['startFrame', 'sourceStartFrame', 'frames']);
  return command('/b_gen', [buffer, 'copy', options.startFrame, source, options.sourceStartFrame, options.frames]);
}

/** `/b_gen normalize`, or `wnormalize` with `wavetable`: scales a buffer to a peak. */
export function bufferNormalize(buffer: number, options: BufferNormalizeOptions = {}): Command<DoneReply> {
  checkOptions('normalize', options, ['peak', 'wavetable']);
  return command('/b_gen', [buffer, options.wavetable ? 'wnormalize' : 'normalize', options.peak]);
}

/** `/b_gen PreparePartConv`: writes the spectra that `PartConv` needs of the impulse response in `source`. */
export function bufferPreparePartConv(buffer: number, source: number, fftSize: number): Command<DoneReply> {
  return command('/b_gen', [buffer, 'PreparePartConv', source, fftSize]);
}
