import type { RawMessage } from '../commands/index.js';
import type { Group, Server } from '../server/index.js';

/** Commands that run together. */
export interface ScoreEntry {
  /** Seconds from the start. */
  readonly time: number;
  /** Checked, with every default filled in. An entry with none marks a time, such as the end. */
  readonly messages: readonly RawMessage[];
  /** True if the time means the nearest sample, as for `at()`; false if it is a time tag, as in sclang's scores. */
  readonly exact: boolean;
}

/** The engine that a score is meant for. Its exact times fall on that engine's samples. */
export interface ScoreClock {
  /** 48000. */
  readonly sampleRate?: number;
  /** 64. */
  readonly blockSize?: number;
}

/** Options of `Score.build`. */
export interface ScoreBuildOptions extends ScoreClock {
  /** Seconds. What is scheduled for later is left out. */
  readonly duration: number;
  /** Input channels: 0. */
  readonly inputs?: number;
  /** Output channels: 2. */
  readonly outputs?: number;
  /** The first buffer number to hand out, so that scores can be merged: 0. */
  readonly firstBuffer?: number;
  /** The first audio bus and control bus to hand out, so that scores can be merged: the first that is free. */
  readonly firstBus?: number;
}

/** Options of `Score.read` and `Score.parse`. */
export interface ScoreReadOptions {
  /** The folder that the score's relative paths start in. Unless given they stay relative to the working directory. */
  readonly directory?: string | URL;
}

/** Options of `Score.write`. */
export interface ScoreWriteOptions extends ScoreClock {
  /** 'json' if the path ends so, else 'binary', which is what `scsynth -N` reads. */
  readonly format?: 'binary' | 'json';
}

/** Options of `Score.play`. */
export interface ScorePlayOptions {
  /** When the score's time 0 is, on the server's clock. Unless given, that of `at()`, or once its sounds are loaded. */
  readonly time?: number;
  /** Stops it. */
  readonly signal?: AbortSignal;
}

/** A score that is playing. */
export interface ScorePlayback {
  /** The score's time 0, on the server's clock. */
  readonly time: number;
  /** Holds all its nodes, and is freed at its end. */
  readonly group: Group;
  /** True until `ended` settles. */
  readonly isPlaying: boolean;
  /** Resolves at the time of its last entry, or when it is stopped. */
  readonly ended: Promise<void>;
  /** Frees its nodes and withdraws the rest. */
  stop(): void;
}

/** The JSON form of a score. */
export interface ScoreJSON {
  readonly format: 'node-scsynth-score';
  readonly version: 1;
  readonly sampleRate: number;
  readonly blockSize: number;
  readonly entries: readonly { readonly time: number; readonly exact?: true; readonly messages: readonly unknown[] }[];
}

/** Sets a piece up. Time stands still until it returns, unless it waits for something that only time can bring. */
export type BuildFunction = (server: Server) => unknown;
