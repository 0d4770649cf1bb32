/** How a sound file is encoded. */
export interface SoundFormatOptions {
  /** By the path's ending unless given; 'wav' if there is none. 'ogg' is Vorbis. A WAV file past 4 GB is written as RF64. */
  readonly format?: 'wav' | 'aiff' | 'flac' | 'ogg' | 'opus' | 'mp3' | 'rf64' | 'w64' | 'caf' | 'raw';
  /** 'float' unless given, and 'int24' for FLAC. The lossy formats have none. */
  readonly sampleFormat?: 'int16' | 'int24' | 'int32' | 'float';
  /** For 'ogg', 'opus' and 'mp3', from 0 for the smallest file to 1 for the best sound: 0.6. */
  readonly quality?: number;
}

/** The size of a sound. */
export interface SoundInfo {
  readonly sampleRate: number;
  readonly channels: number;
  readonly frames: number;
  /** Seconds. */
  readonly duration: number;
}

/** The size of a sound file, and what a WAV or AIFF file says to a sampler. */
export interface SoundFileInfo extends SoundInfo {
  /** The MIDI note that it sounds, with a fraction if it is out of tune. */
  readonly rootNote?: number;
  /** Its first loop. `endFrame` is the frame after the last. */
  readonly loop?: { readonly startFrame: number; readonly endFrame: number };
}

/** What went into a file or a stream. */
export interface WrittenSound extends SoundInfo {
  /** The largest magnitude, before any clipping by the format. */
  readonly peak: number;
  /** Samples beyond -1 and 1, or NaN, that an integer or lossy format could not hold. */
  readonly clippedSamples: number;
}

/** Which part of a sound file to read. */
export interface ReadSoundOptions {
  readonly startFrame?: number;
  /** All that there are unless given. */
  readonly frames?: number;
  readonly signal?: AbortSignal;
}

/** How to write a sound file. */
export interface WriteSoundOptions extends SoundFormatOptions {
  readonly signal?: AbortSignal;
}
