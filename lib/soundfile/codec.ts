// What reads and writes sound files: the addon, or else the code in plain/.
import type { SoundFileInfo, SoundFormatOptions } from './types.js';

export interface Layout {
  readonly format: NonNullable<SoundFormatOptions['format']>;
  /** 'float' for a lossy format, whose encoder takes those. */
  readonly sampleFormat: NonNullable<SoundFormatOptions['sampleFormat']>;
  readonly quality: number;
  readonly sampleRate: number;
  readonly channels: number;
}

export type Handle = object;

export interface WrittenLevels {
  peak: number;
  clippedSamples: number;
}

/** The levels so far, and the new bytes of a writer that has no file. */
export interface WriterProgress extends WrittenLevels {
  bytes: Buffer;
}

export interface NativeEncoding {
  /** The same in our own terms. */
  layout: Layout;
  /** libsndfile's number. */
  format: number;
  sampleRate: number;
  channels: number;
  /** An RF64 file under 4 GB is written as a plain WAV file. */
  mayStaySmall?: boolean;
  /** libsndfile's level for a lossy format, from 0 for the best sound to 1. */
  compression?: number;
}

export interface OpenedFile {
  handle: Handle;
  frames: number;
  channels: number;
  sampleRate: number;
  sampler?: Pick<SoundFileInfo, 'rootNote' | 'loop'>;
  warning?: string;
}

/** Each works on Node's thread pool. A file takes one call at a time. */
export interface NativeSoundFiles {
  openReader(path: string): Promise<OpenedFile>;
  read(handle: Handle, startFrame: number, frames: number): Promise<Float32Array[]>;
  closeReader(handle: Handle): Promise<void>;
  /** The name is for messages. With a descriptor of -1, it encodes into memory. */
  openWriter(name: string, descriptor: number, encoding: NativeEncoding): Promise<Handle>;
  /** The samples are copied before it returns. */
  write(handle: Handle, channels: readonly Float32Array[], updateHeader: boolean): Promise<WriterProgress>;
  closeWriter(handle: Handle): Promise<WriterProgress>;
}
