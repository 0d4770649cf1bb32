import { extname } from 'node:path';
import { checkOptions, ScsynthError } from '../../errors/index.js';
import { checkPath } from '../../files/check-path.js';
import { command, type Command, type Packet } from '../command.js';
import type { HEADER_FORMATS, SAMPLE_FORMATS } from '../fields.js';
import type { DoneReply, Replies } from '../replies.js';
import { checkList, counted, flatPairs, type Keyed } from './lists.js';

/** Which part of a sound file to read. */
export interface FileRegion {
  /** The first frame of the file to read. */
  readonly startFrame?: number;
  /** All that there are, or all that fit, unless given. */
  readonly frames?: number;
  /** The channels of the file to read, in this order. All of them unless given. */
  readonly fileChannels?: readonly number[];
}

/** How to read a sound file into a buffer that exists. */
export interface BufferReadOptions extends FileRegion {
  readonly bufferStartFrame?: number;
  /** Keeps the file open for `DiskIn`. */
  readonly leaveOpen?: boolean;
}

/** How to write a buffer to a sound file. */
export interface BufferWriteOptions {
  /** By the path's ending unless given; 'wav' if it has none. */
  readonly format?: (typeof HEADER_FORMATS)[number];
  /** 'float' unless given, or the finest that the format has. */
  readonly sampleFormat?: (typeof SAMPLE_FORMATS)[number];
  /** The first frame of the buffer to write. */
  readonly startFrame?: number;
  /** All unless given; none with `leaveOpen`. */
  readonly frames?: number;
  /** Keeps the file open for `DiskOut`. */
  readonly leaveOpen?: boolean;
}

interface Completion {
  /** Runs in the engine as soon as the command is done. */
  readonly completion?: Packet;
}

export const REGION_OPTIONS = ['startFrame', 'frames', 'fileChannels'];
export const READ_OPTIONS = [...REGION_OPTIONS, 'bufferStartFrame', 'leaveOpen'];
export const WRITE_OPTIONS = ['format', 'sampleFormat', 'startFrame', 'frames', 'leaveOpen'];

const FORMAT_BY_ENDING = new Map<string, string>([
  ...['wav', 'aiff', 'flac', 'ogg', 'caf', 'w64', 'rf64', 'raw'].map((name) => [`.${name}`, name] as const),
  ...Object.entries({ '': 'wav', '.aif': 'aiff', '.aifc': 'aiff', '.au': 'next', '.snd': 'next', '.mp3': 'mpeg' }),
  ...Object.entries({ '.oga': 'ogg', '.opus': 'ogg' }),
]);
const FINEST_SAMPLE_FORMAT = new Map(Object.entries({ flac: 'int24', ogg: 'vorbis', mpeg: 'mp3' }));

function formatOf(path: string): string {
  const format = FORMAT_BY_ENDING.get(extname(path).toLowerCase());
  if (format !== undefined) return format;
  throw new ScsynthError('INVALID_ARGUMENT', `The ending of '${path}' names no sound format. Give the format option.`);
}

/** `/b_alloc`: gives a buffer silent frames, in place of what it held. Its rate is the engine's unless given. */
export function bufferAlloc(
  buffer: number,
  frames: number,
  options: { readonly channels?: number; readonly sampleRate?: number } & Completion = {},
): Command<DoneReply> {
  checkOptions('bufferAlloc', options, ['channels', 'sampleRate', 'completion']);
  const { channels, sampleRate, completion } = options;
  if (sampleRate === undefined) return command('/b_alloc', [buffer, frames, channels], completion);
  return command('/b_alloc', [buffer, frames, channels, completion, sampleRate]);
}

/** `/b_setSampleRate`: changes the rate that a buffer claims, and not its samples. 0 means the engine's. */
export function bufferSetSampleRate(buffer: number, sampleRate: number): Command {
  return command('/b_setSampleRate', [buffer, sampleRate]);
}

/** `/b_allocRead`, or `/b_allocReadChannel` with `fileChannels`: loads a sound file into a buffer of its size. */
export function bufferAllocRead(
  buffer: number,
  path: string | URL,
  options: FileRegion & Completion = {},
): Command<DoneReply> {
  checkOptions('bufferAllocRead', options, [...REGION_OPTIONS, 'completion']);
  const { startFrame, frames, fileChannels, completion } = options;
  const args = [buffer, path, startFrame, frames];
  if (fileChannels === undefined) return command('/b_allocRead', args, completion);
  return command('/b_allocReadChannel', [...args, ...checkList('fileChannels', fileChannels)], completion);
}

/** `/b_read`, or `/b_readChannel` with `fileChannels`: reads a sound file into a buffer that exists. */
export function bufferRead(
  buffer: number,
  path: string | URL,
  options: BufferReadOptions & Completion = {},
): Command<DoneReply> {
  checkOptions('bufferRead', options, [...READ_OPTIONS, 'completion']);
  const { startFrame, frames, bufferStartFrame, leaveOpen, fileChannels, completion } = options;
  const args = [buffer, path, startFrame, frames, bufferStartFrame, leaveOpen];
  if (fileChannels === undefined) return command('/b_read', args, completion);
  return command('/b_readChannel', [...args, ...checkList('fileChannels', fileChannels)], completion);
}

/** `/b_write`: writes a buffer to a sound file. */
export function bufferWrite(
  buffer: number,
  path: string | URL,
  options: BufferWriteOptions & Completion = {},
): Command<DoneReply> {
  checkOptions('bufferWrite', options, [...WRITE_OPTIONS, 'completion']);
  const file = checkPath('the path of /b_write', path);
  const { format = formatOf(file), leaveOpen, frames = leaveOpen ? 0 : -1, startFrame, completion } = options;
  const isOpus = format === 'ogg' && extname(file).toLowerCase() === '.opus';
  const sampleFormat = options.sampleFormat ?? (isOpus ? 'opus' : FINEST_SAMPLE_FORMAT.get(format)) ?? 'float';
  return command('/b_write', [buffer, file, format, sampleFormat, frames, startFrame, leaveOpen], completion);
}

/** `/b_free`: frees a buffer's samples. */
export function bufferFree(buffer: number, completion?: Packet): Command<DoneReply> {
  return command('/b_free', [buffer], completion);
}

/** `/b_zero`: makes a buffer silent. */
export function bufferZero(buffer: number, completion?: Packet): Command<DoneReply> {
  return command('/b_zero', [buffer], completion);
}

/** `/b_close`: closes the file that a buffer left open. */
export function bufferClose(buffer: number, completion?: Packet): Command<DoneReply> {
  return command('/b_close', [buffer], completion);
}

/** `/b_set`: sets samples, by index. Channels are interleaved. */
export function bufferSet(buffer: number, samples: Keyed<number, number>): Command {
  return command('/b_set', [buffer, ...flatPairs('the samples', samples)]);
}

/** `/b_setn`: sets a range of samples. */
export function bufferSetRange(buffer: number, index: number, samples: ArrayLike<number>): Command {
  return command('/b_setn', [buffer, index, ...counted(samples)]);
}

/** `/b_fill`: sets `count` samples to one value. */
export function bufferFill(buffer: number, index: number, count: number, value: number): Command {
  return command('/b_fill', [buffer, index, count, value]);
}

/** `/b_query`: asks for the sizes of buffers. */
export function bufferQuery(...buffers: number[]): Command<Replies['/b_info']> {
  return command('/b_query', buffers);
}

/** `/b_get`: asks for samples, by index. */
export function bufferGet(buffer: number, ...indexes: number[]): Command<Replies['/b_set']> {
  return command('/b_get', [buffer, ...indexes]);
}

/** `/b_getn`: asks for `count` samples. */
export function bufferGetRange(buffer: number, index: number, count: number): Command<Replies['/b_setn']> {
  return command('/b_getn', [buffer, index, count]);
}
