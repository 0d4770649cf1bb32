import type { EngineMetrics, OpenFileOptions } from '../server/protocol/embedded-engine.js';
import { loadAddon } from './load-addon.js';
import type { EngineSettings } from './options.js';

/** Something that the audio devices offer. */
export interface AudioDevice {
  readonly driver: 'alsa' | 'jack';
  /** What `boot` takes as `device`. */
  readonly device: string;
  readonly description: string;
  readonly input: boolean;
  readonly output: boolean;
}

/** @internal */
export interface NativeRing {
  feed: boolean;
  bus: number;
  progressFrames: number;
  counters: Uint32Array;
  channels: readonly Float32Array[];
}

/** @internal Work on JavaScript's memory, which must stay alive until the job is done or the engine has ended. */
export type NativeJob =
  | [kind: 'advance', frames: number, outputs: Float32Array[], inputs: readonly Float32Array[]]
  | [kind: 'readBuffer' | 'writeBuffer', buffer: number, startFrame: number, channels: readonly Float32Array[]]
  | [kind: 'createBuffer', buffer: number, sampleRate: number, channels: readonly Float32Array[]]
  | [kind: 'openFile', buffer: number, options: OpenFileOptions, result: Float64Array]
  | [kind: 'closeFile', buffer: number]
  | [kind: 'openRing', ring: NativeRing]
  | [kind: 'closeRing', id: number];

/** @internal */
export interface NativeEngine {
  /** Returns how many bytes it took, in whole entries. */
  write(batch: Uint8Array): number;
  /** Returns how many bytes of records it gave, or minus the size of one that does not fit. */
  read(destination: Uint8Array): number;
  /** The job starts when a `#native` entry with its tag is written. */
  prepare(tag: number, ...job: NativeJob): void;
  cancel(tag: number): boolean;
  now(): number;
  metrics(): EngineMetrics;
  keepAlive(keep: boolean): void;
  requestStop(): void;
  /** Blocks until the engine has ended. Afterwards only this and `keepAlive` may be called. */
  detach(): void;
}

/** @internal */
export interface Addon {
  Engine: new (
    settings: EngineSettings & { corePluginFolder: string },
    controlBuses: Float32Array,
    onWake: () => void,
  ) => NativeEngine;
  listDevices(): Promise<AudioDevice[]>;
  ugenNames(): string[];
  /** Gives 0, or the errno. */
  sendLocalDatagram(path: string, text: string): number;
}

/** @internal */
export function addon(): Addon {
  return loadAddon().addon as Addon;
}
