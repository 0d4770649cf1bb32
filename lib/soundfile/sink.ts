import type { Layout } from './formats.js';
import type { WrittenLevels } from './native.js';
import type { WrittenSound } from './types.js';

/** How much sound is to come. */
export interface Length {
  readonly frames: number;
  /** Whether it may turn out shorter. */
  readonly isLimit?: boolean;
}

/** Takes sound in order, one call at a time. */
export interface SoundSink<Result = WrittenSound> {
  /** Resolves when there is room for more. The arrays may be used again from then on. */
  write(channels: readonly Float32Array[]): Promise<void>;
  finish(): Promise<Result>;
  /** Gives up. Never fails. */
  abandon(error: Error): Promise<void>;
  /** Rejects if it fails between calls, as a stream does whose reader leaves. */
  readonly failed?: Promise<never>;
}

export function summarize({ sampleRate, channels }: Layout, frames: number, levels: WrittenLevels): WrittenSound {
  const { peak, clippedSamples } = levels;
  return { sampleRate, channels, frames, duration: frames / sampleRate, peak, clippedSamples };
}
