import { extname } from 'node:path';
import { checkChoice, checkNumber, invalidArgument, ScsynthError } from '../errors/index.js';
import type { Layout, NativeEncoding } from './codec.js';
import type { SoundFormatOptions } from './types.js';

type Format = NonNullable<SoundFormatOptions['format']>;
type SampleFormat = NonNullable<SoundFormatOptions['sampleFormat']>;

export type { Layout };

interface FormatSpec {
  /** libsndfile's, with that of the codec if it is lossy. */
  readonly number: number;
  /** The first is the default. */
  readonly sampleFormats?: readonly SampleFormat[];
  readonly maxChannels?: number;
  readonly sampleRates?: readonly number[];
  readonly sampleRateRange?: readonly [number, number];
  /** For a lossy format: libsndfile's level for a quality. */
  readonly compression?: (quality: number) => number;
}

const MAX_CHANNELS = 1024;
const DEFAULT_QUALITY = 0.6;
const ALL_SAMPLE_FORMATS: SampleFormat[] = ['float', 'int32', 'int24', 'int16'];
const SAMPLE_NUMBERS = { int16: 2, int24: 3, int32: 4, float: 6 };
export const SAMPLE_BYTES = { int16: 2, int24: 3, int32: 4, float: 4 };
export const FORMAT_OPTIONS = ['format', 'sampleFormat', 'quality'];
/** What a 32-bit size can hold, less room for the header. */
export const MAX_32_BIT_BYTES = 2 ** 32 - 2 ** 16;

/** 16 to 128 kbit/s for each channel, where libsndfile's own levels span 256 to 6. */
const opusCompression = (quality: number): number => (256 - (16 + 112 * quality)) / 250;

const SPECS: Readonly<Record<Format, FormatSpec>> = {
  wav: { number: 0x10000 },
  aiff: { number: 0x20000 },
  flac: { number: 0x170000, sampleFormats: ['int24', 'int16'], maxChannels: 8, sampleRateRange: [1, 655350] },
  ogg: { number: 0x200060, maxChannels: 255, sampleRateRange: [1000, 200000], compression: (quality) => 1 - quality },
  opus: {
    number: 0x200064,
    maxChannels: 255,
    sampleRates: [8000, 12000, 16000, 24000, 48000],
    compression: opusCompression,
  },
  mp3: {
    number: 0x230082,
    maxChannels: 2,
    sampleRates: [8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000],
    compression: (quality) => 1 - quality,
  },
  rf64: { number: 0x220000 },
  w64: { number: 0xb0000 },
  caf: { number: 0x180000 },
  // Little-endian on every machine.
  raw: { number: 0x10040000 },
};

const FORMATS = Object.keys(SPECS) as Format[];
const OTHER_ENDINGS = new Map(
  Object.entries({ '': 'wav', wave: 'wav', aif: 'aiff', aifc: 'aiff', oga: 'ogg', pcm: 'raw' } as const),
);

function formatOf(path: string): Format {
  const ending = extname(path).slice(1).toLowerCase();
  const format = OTHER_ENDINGS.get(ending) ?? FORMATS.find((name) => name === ending);
  if (format) return format;
  const message = `The ending of '${path}' is none of ${FORMATS.join(', ')}. Change it, or give the format option.`;
  throw new ScsynthError('INVALID_ARGUMENT', message);
}

function checkHolds(format: Format, sampleRate: number, channels: number): void {
  const { maxChannels = MAX_CHANNELS, sampleRates, sampleRateRange: [min, max] = [1, 2 ** 24] } = SPECS[format];
  const name = `the format ${format}`;
  if (channels < 1 || channels > maxChannels) throw invalidArgument(name, `1 to ${maxChannels} channels`, channels);
  if (sampleRates && !sampleRates.includes(sampleRate)) {
    throw invalidArgument(name, `one of the sample rates ${sampleRates.join(', ')}`, sampleRate);
  }
  if (!Number.isInteger(sampleRate) || sampleRate < min || sampleRate > max) {
    throw invalidArgument(name, `a whole sample rate from ${min} to ${max}`, sampleRate);
  }
}

/** Checks that the sound can be written so, and fills in the defaults. */
export function layoutOf(path: string, options: SoundFormatOptions, sampleRate: number, channels: number): Layout {
  const format = options.format === undefined ? formatOf(path) : checkChoice('format', options.format, FORMATS);
  const { sampleFormats = ALL_SAMPLE_FORMATS, compression } = SPECS[format];
  const [own, other] = compression ? (['quality', 'sampleFormat'] as const) : (['sampleFormat', 'quality'] as const);
  if (options[other] !== undefined) {
    throw new ScsynthError('INVALID_ARGUMENT', `The format ${format} has no ${other}. It takes the option ${own}.`);
  }
  const sampleFormat = options.sampleFormat ?? sampleFormats[0];
  checkChoice(`the sampleFormat of ${format}`, sampleFormat, sampleFormats);
  const quality = checkNumber('quality', options.quality ?? DEFAULT_QUALITY, 0, 1);
  checkHolds(format, sampleRate, channels);
  return { format, sampleFormat, quality, sampleRate, channels };
}

export function frameBytes({ channels, sampleFormat }: Layout): number {
  return channels * SAMPLE_BYTES[sampleFormat];
}

/** AIFF has no larger form, and many programs read its sizes as signed. */
export function mostFrames(layout: Layout): number {
  return layout.format === 'aiff' ? Math.floor(MAX_32_BIT_BYTES / 2 / frameBytes(layout)) : Infinity;
}

/** What libsndfile needs for a file of up to this many frames. */
export function nativeEncodingOf(layout: Layout, frames = Infinity): NativeEncoding {
  const { sampleRate, channels, sampleFormat, quality } = layout;
  const mayBeLarge = layout.format === 'wav' && frames * frameBytes(layout) > MAX_32_BIT_BYTES;
  const { number, compression } = SPECS[mayBeLarge ? 'rf64' : layout.format];
  if (compression) return { layout, format: number, sampleRate, channels, compression: compression(quality) };
  return { layout, format: number | SAMPLE_NUMBERS[sampleFormat], sampleRate, channels, mayStaySmall: mayBeLarge };
}
