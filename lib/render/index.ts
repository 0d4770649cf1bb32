// Each function loads its code when it is first called, so that a program that only plays live starts sooner.
import { EventEmitter } from 'node:events';
import type { Score } from '../score/score.js';
import type { Sound } from '../server/index.js';
import type { ReadSoundOptions, SoundFileInfo, WriteSoundOptions, WrittenSound } from '../soundfile/types.js';
import type { Snapshot } from '../streams/snapshot.js';
import type { BuildFunction } from '../score/types.js';
import type { RenderOptions, RenderToOptions } from './types.js';

export { Score } from '../score/score.js';
export type * from '../score/types.js';
export type * from '../soundfile/types.js';
export type * from './types.js';

let renderer: typeof import('./render.js') | undefined;

/** Renders a piece to a file or a stream, faster than real time and off this thread. */
export function render(options: RenderToOptions, piece: BuildFunction | Score): Promise<WrittenSound>;
/** Boots an offline server, awaits `piece(server)` or plays the score, renders and quits. */
export function render(options: RenderOptions, piece: BuildFunction | Score): Promise<Sound>;
export async function render(options: RenderOptions, piece: BuildFunction | Score): Promise<unknown> {
  // A stream may fail, as a file does that cannot be opened, before its writer has loaded. The writer then finds that.
  const { output } = Object(options) as Partial<RenderToOptions>;
  const stream = output instanceof EventEmitter ? output : undefined;
  const ignore = (): void => {};
  stream?.on('error', ignore);
  try {
    return await (renderer ??= await import('./render.js')).renderPiece(options, piece);
  } finally {
    stream?.off('error', ignore);
  }
}

/** The samples of a WAV, AIFF, FLAC, Ogg or MP3 file, at its own sample rate. It needs no server. */
export async function readSoundFile(path: string | URL, options?: ReadSoundOptions): Promise<Sound> {
  return (await import('../soundfile/whole-files.js')).readWhole(path, options);
}

/** The size of a sound file, and its root note and loop if it has them, without its samples. */
export async function soundFileInfo(path: string | URL): Promise<SoundFileInfo> {
  return (await import('../soundfile/whole-files.js')).readInfo(path);
}

/** Writes a whole sound file, or leaves the old one as it is. The arrays must stay unchanged until it settles. */
export async function writeSoundFile(
  path: string | URL,
  audio: Sound,
  options?: WriteSoundOptions,
): Promise<WrittenSound> {
  return (await import('../soundfile/whole-files.js')).writeWhole(path, audio, options);
}

/** Samples or a sound file, ready to be looked at as a waveform, a spectrum or a spectrogram. */
export async function snapshot(source: Sound | string | URL): Promise<Snapshot> {
  const { Snapshot } = await import('../streams/snapshot.js');
  return new Snapshot(typeof source === 'string' || source instanceof URL ? await readSoundFile(source) : source);
}
