// What an application and the process of its engine say to each other.
import type { EngineSettings } from '../../boot/options.js';
import type { ErrorCode } from '../../errors/index.js';
import type {
  BusRingOptions,
  EngineMetrics,
  OpenedFile,
  OpenFileOptions,
} from '../../server/protocol/embedded-engine.js';
import type { DeviceEvent, Failure, IdSpace, ServerInfo } from '../../server/protocol/transport.js';
import type { ControlChanges } from './control-copy.js';
import type { RingUpdate } from './ring-copy.js';

export interface PlainError {
  readonly code: ErrorCode;
  readonly message: string;
}

/** Work that gets an answer. */
export type Job =
  | [kind: 'advance', frames: number, inputs: readonly Float32Array[]]
  | [kind: 'readBuffer', buffer: number, startFrame: number, channels: number, frames: number]
  | [kind: 'writeBuffer', buffer: number, startFrame: number, channels: readonly Float32Array[]]
  | [kind: 'createBuffer', buffer: number, sampleRate: number, channels: readonly Float32Array[]]
  | [kind: 'openFile', buffer: number, options: OpenFileOptions]
  | [kind: 'closeFile', buffer: number]
  | [kind: 'closeRing', ring: number];

export type Answer = Float32Array[] | OpenedFile | void;

export type Order =
  | [kind: 'boot', settings: EngineSettings]
  | [kind: 'write', batch: Uint8Array]
  | [kind: 'cancel', tag: number]
  | [kind: 'job', id: number, job: Job]
  | [kind: 'openRing', ring: number, options: Omit<BusRingOptions, 'onProgress'>]
  | [kind: 'ring', ring: number, update: RingUpdate]
  | [kind: 'controls', changes: ControlChanges]
  | [kind: 'close'];

export type Happening =
  | [kind: 'booted', ids: IdSpace]
  | [kind: 'bootFailed', error: PlainError]
  | [kind: 'reply', tag: number, bytes: Buffer]
  | [kind: 'notice', bytes: Buffer]
  | [kind: 'fail', tag: number, failure: Failure]
  | [kind: 'done' | 'cleared', tag: number]
  | [kind: 'log', line: string]
  | [kind: 'event', event: DeviceEvent]
  | [kind: 'warning', error: PlainError]
  | [kind: 'answer', id: number, answer: Answer, error?: PlainError]
  | [kind: 'ended'];

export interface EngineState {
  readonly info: ServerInfo;
  readonly metrics: EngineMetrics;
  readonly now: number;
  /** When `now` was read, by `systemSeconds`. */
  readonly readAt: number;
  readonly ordersTaken: number;
  /** Of all batches since the boot, what the engine has had room for. */
  readonly bytesTaken: number;
}

/** The state is no older than the happenings, and none that came before it is left for a later report. */
export interface Report {
  readonly state: EngineState | undefined;
  readonly controls: ControlChanges;
  readonly rings: [ring: number, update: RingUpdate][];
  readonly happenings: Happening[];
}

/** A steady clock that all processes share. */
export function systemSeconds(): number {
  return Number(process.hrtime.bigint()) / 1e9;
}
