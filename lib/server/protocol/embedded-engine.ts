/** The engine's health. Counts run from boot. */
export interface EngineMetrics {
  /** Share of each period spent computing it, smoothed: 1 is the most that fits. */
  readonly load: number;
  /** The highest load of the last second or two. */
  readonly peakLoad: number;
  readonly xruns: number;
  readonly lateBundles: number;
  readonly scheduledBundles: number;
  /** Bytes of commands that wait for the audio thread. */
  readonly commandQueueBytes: number;
  /** Bytes of replies that wait for JavaScript. */
  readonly replyQueueBytes: number;
  /** Buffer and definition commands under way. */
  readonly pendingJobs: number;
  readonly droppedTriggers: number;
  readonly droppedLogLines: number;
  readonly droppedNotices: number;
  /** NaN or infinite output samples that were replaced by silence. */
  readonly invalidSamples: number;
  readonly clippedSamples: number;
  /** @internal How often a synth was computed in parts that threads could share. */
  readonly splitSynths: number;
}

/** Indexes into `BusRing.counters`. Each counts frames and wraps at 2^32. */
export const RING_WRITTEN = 0;
export const RING_READ = 1;
/** Frames that a tap found no room for, or that a feed did not have in time. */
export const RING_MISSED = 2;

/** Memory shared with the audio thread. The writer moves `RING_WRITTEN` and the reader `RING_READ`, with `Atomics`. */
export interface BusRing {
  readonly counters: Uint32Array;
  /** Frame `n` of a channel is at `n % capacity`. */
  readonly channels: readonly Float32Array[];
  /** Resolves once the audio thread has let go. The memory of the channels is then the caller's alone. */
  close(): Promise<void>;
}

export interface BusRingOptions {
  /** A tap copies buses after each block; a feed adds to them before it. */
  readonly direction: 'tap' | 'feed';
  readonly bus: number;
  readonly channels: number;
  /** Frames: a power of two, at least one block. */
  readonly capacity: number;
  /** `onProgress` is called about once for this many frames of engine time. */
  readonly progressFrames: number;
  readonly onProgress: () => void;
}

export interface OpenFileOptions {
  readonly path: string;
  /** Channels past these are added to them in turn. */
  readonly maxChannels: number;
  readonly loop: boolean;
  /** Seconds into the file. */
  readonly start: number;
  /** The `nextLead` of the file that this one follows with no gap, or 0. */
  readonly lead: number;
  /** Whether another file will follow this one with no gap. */
  readonly joinsNext: boolean;
}

export interface OpenedFile {
  /** Of the file itself, as is the rate. */
  readonly frames: number;
  readonly sampleRate: number;
  /** How many it plays. */
  readonly channels: number;
  readonly nextLead: number;
}

/** Files that are read and converted to the engine's rate ahead of the UGen that plays them. */
export interface FileStreams {
  /** Opens one on an empty buffer. Resolves once its first frames are there. */
  open(buffer: number, options: OpenFileOptions): Promise<OpenedFile>;
  /** Leaves the buffer empty, and then rejects if the file failed while it played. */
  close(buffer: number): Promise<void>;
}

/**
 * What only our own engine can do. Each call takes its turn after the batches already written, and its
 * promise rejects if the engine quits first.
 */
export interface EmbeddedEngine {
  /** Every control bus, in shared memory that outlives the engine. */
  readonly controlBuses: Float32Array;
  /** A score has none. */
  readonly files?: FileStreams;
  metrics(): EngineMetrics;
  /** Fills one array for each of the buffer's channels. The arrays must stay private until it settles. */
  readBuffer(id: number, startFrame: number, channels: Float32Array[]): Promise<void>;
  /** Writes into an existing buffer. The samples are copied before it returns. */
  writeBuffer(id: number, startFrame: number, channels: readonly Float32Array[]): Promise<void>;
  /** Allocates a buffer that holds these samples, copied before it returns. */
  createBuffer(id: number, sampleRate: number, channels: readonly Float32Array[]): Promise<void>;
  openRing(options: BusRingOptions): BusRing;
  /**
   * Offline only: renders `frames` frames into one array for each output, which must stay private until it settles,
   * as must the inputs (none, or one for each input). The engine computes whole blocks and keeps what is left over
   * for the next call; input is in step with output as long as every call but the last asks for whole blocks.
   * All notices of those blocks are delivered before it resolves.
   */
  advance(frames: number, outputs: Float32Array[], inputs: readonly Float32Array[]): Promise<void>;
}

interface Allocator {
  allocate(count: number): number;
  release(first: number, count: number): void;
}

/** What a transport may use of its session, to tap or feed a bus by commands alone. */
export interface RingHost {
  readonly info: { readonly sampleRate: number; readonly blockSize: number };
  readonly isOpen: boolean;
  readonly hasEnded: boolean;
  readonly buffers: Allocator;
  readonly controlBuses: Allocator;
  readonly keptGroups: {
    add(fill: (groupId: number) => void, purpose: 'tap' | 'feed'): { readonly id: number; free(): void };
  };
  nextNodeId(): number;
  post(message: readonly unknown[]): void;
  flush(): void;
}
