import { extname } from 'node:path';
import { checkChoice, invalidArgument, ScsynthError } from '../errors/index.js';
import type { SoundFormatOptions } from './types.js';

export type Encoding = Required<SoundFormatOptions>;

export interface Layout extends Encoding {
  readonly sampleRate: number;
  readonly channels: number;
}

export const FORMAT_OPTIONS = ['format', 'sampleFormat'];
export const SAMPLE_BYTES = { int16: 2, int24: 3, int32: 4, float: 4 };

/** libsndfile's numbers. Raw samples are little-endian on every machine. */
const HEADERS = {
  wav: 0x10000,
  aiff: 0x20000,
  flac: 0x170000,
  rf64: 0x220000,
  w64: 0xb0000,
  caf: 0x180000,
  raw: 0x10040000,
};
const SAMPLES = { int16: 2, int24: 3, int32: 4, float: 6 };

const FORMATS = Object.keys(HEADERS) as Encoding['format'][];
const OTHER_ENDINGS = new Map(
  Object.entries({ '': 'wav', wave: 'wav', aif: 'aiff', aifc: 'aiff', pcm: 'raw' } as const),
);

/** What a 32-bit size can hold, less room for the header. */
export const MAX_32_BIT_BYTES = 2 ** 32 - 2 ** 16;
const FLAC_LIMITS = { channels: 8, sampleRate: 655350 };
const MAX_CHANNELS = 1024;

function formatOf(path: string): Encoding['format'] {
  const ending = extname(path).slice(1).toLowerCase();
  const format = OTHER_ENDINGS.get(ending) ?? FORMATS.find((name) => name === ending);
  if (format) return format;
  const message = `The ending of '${path}' is none of ${FORMATS.join(', ')}. Change it, or give the format option.`;
  throw new ScsynthError('INVALID_ARGUMENT', message);
}

/** Checks that the sound can be written so, and fills in the defaults. */
export function layoutOf(path: string, options: SoundFormatOptions, sampleRate: number, channels: number): Layout {
  const format = options.format === undefined ? formatOf(path) : checkChoice('format', options.format, FORMATS);
  const isFlac = format === 'flac';
  const choices: Encoding['sampleFormat'][] = isFlac ? ['int24', 'int16'] : ['float', 'int32', 'int24', 'int16'];
  const sampleFormat = checkChoice(`the sampleFormat of ${format}`, options.sampleFormat ?? choices[0], choices);
  const most = isFlac ? FLAC_LIMITS : { channels: MAX_CHANNELS, sampleRate: 2 ** 24 };
  if (channels < 1 || channels > most.channels) {
    throw invalidArgument(`the format ${format}`, `1 to ${most.channels} channels`, channels);
  }
  if (!Number.isInteger(sampleRate) || sampleRate < 1 || sampleRate > most.sampleRate) {
    throw invalidArgument(`the format ${format}`, `a whole sample rate from 1 to ${most.sampleRate}`, sampleRate);
  }
  return { format, sampleFormat, sampleRate, channels };
}

export function frameBytes({ channels, sampleFormat }: Layout): number {
  return channels * SAMPLE_BYTES[sampleFormat];
}

/** AIFF has no larger form, and many programs read its sizes as signed. */
export function mostFrames(layout: Layout): number {
  return layout.format === 'aiff' ? Math.floor(MAX_32_BIT_BYTES / 2 / frameBytes(layout)) : Infinity;
}

/** libsndfile's number for a file of this many frames, or of any number if that is not known. */
export function formatNumber(layout: Layout, frames = Infinity): number {
  const isLarge = layout.format === 'wav' && frames * frameBytes(layout) > MAX_32_BIT_BYTES;
  return HEADERS[isLarge ? 'rf64' : layout.format] | SAMPLES[layout.sampleFormat];
}
