import type { Destination } from './destination.js';

/** The controls of every synth that plays a file. */
export const SOUND_CONTROLS = {
  out: 0,
  buffer: 0,
  amp: 1,
  from_amp: 1,
  /** Seconds that a change of `amp` takes. */
  fade: 0,
  running: 1,
  /** From 0 up, it fades out in this many seconds and ends. */
  release: -1,
  fadeIn: 0,
  fadeOut: 0,
  /** Each change makes it jump. The seconds are in two parts, since one control could not name a frame of a long file. */
  seeks: 0,
  seekWhole: 0,
  seekPart: 0,
};

/** The frames that a file's follower is told to wait while that file does not move. */
export const NOT_SOON = 1e9;

export interface SoundRequest {
  readonly path: string;
  readonly destination: Destination;
  readonly loop: boolean;
  /** Seconds into the file. */
  readonly start: number;
}

export interface Move {
  /** The time of its bundle, if it had one. */
  readonly time: number | undefined;
  readonly isRunning?: boolean;
  readonly position?: number;
}

/** A file that is ready for one synth to play. */
export interface OpenSound {
  readonly path: string;
  readonly duration: number;
  readonly definition: string;
  /** Those that the synth needs besides the player's own. */
  readonly controls: Readonly<Record<string, number>>;
  /** Seconds into the file. */
  readonly position: number;
  /** Hears of each start, pause and seek once it has been sent or, from a bundle, has run. */
  moved(move: Move): void;
  /** Frees all that it holds, once its synth has gone. Rejects if the file failed while it played. */
  close(): Promise<void>;
}

/** A file that is ready for a playlist. Its synth has the control `wait`: the frames until it begins. */
export interface OpenTrack extends Omit<OpenSound, 'moved'> {
  /** The `wait` of a synth that comes later in the tree, to start it on the frame where this one leaves off. */
  readonly followersWait: `${'a' | 'c'}${number}`;
  /** The `wait` of a first track in a bundle of this time, if its synth does not find that frame itself. */
  waitFor?(time: number): number;
  /** Hears when it becomes the current track, pauses and resumes, if its synth does not tell its position. */
  reckon?(move: Move): void;
}
