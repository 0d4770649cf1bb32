import type { Timer } from '../../async/timers.js';
import type { CheckContext, CheckedPart } from '../../commands/index.js';
import type { ScsynthError } from '../../errors/index.js';
import type { SynthDef } from '../../synthdef/format/index.js';
import type { KeptGroup } from './kept-groups.js';
import type { Bundle } from '../protocol/bundle.js';
import type { Deadlines } from '../protocol/deadlines.js';
import type { BusRing, BusRingOptions, EmbeddedEngine } from '../protocol/embedded-engine.js';
import type { Reporter } from '../protocol/events.js';
import type { Outcome } from '../protocol/outcomes.js';
import type { IdRange, IdSpace, ServerInfo } from '../protocol/transport.js';
import type { OfflineRunner } from './offline.js';
import type { RangeAllocator } from './range-allocator.js';
import type { NoticeListener } from './reply-router.js';

export type ScheduledBundle = Pick<Bundle, 'add'>;

/**
 * All that a layer above the core may use besides the public API. It stands for one run of an engine, so a reboot
 * brings a new one, and it can be the key of what a layer keeps for that run.
 */
export interface ServerAccess {
  readonly info: ServerInfo;
  /** Seconds on the sample clock. */
  readonly now: number;
  /** Our own engine, with all earlier commands handed to it. Throws for a remote one, and names the remedy. */
  engine(feature: string, remedy?: string): EmbeddedEngine;
  /** A tap works with a remote engine too, and a feed does not. */
  openRing(feature: string, options: BusRingOptions): BusRing;

  // The life of this run

  /** Whether it takes commands. False from the start of a quit or a reboot. */
  readonly isOpen: boolean;
  /** Throws unless it takes commands. */
  assertOpen(): void;
  /** Whether the engine has gone. */
  readonly hasEnded: boolean;
  /** Calls back once, when the engine has gone. A quit waits for what it gives. Gives the function that stops that. */
  onEnd(listener: (error: ScsynthError) => unknown): () => void;
  /** Calls back as `reset()` begins, before its public event and its commands. Gives the function that stops that. */
  onReset(listener: () => void): () => void;
  /** Passes on every notice. Gives the function that stops that. */
  onNotice(listener: NoticeListener): () => void;
  /** Tells the application of something that has no caller to throw to. */
  readonly events: Pick<Reporter, 'emit' | 'fail' | 'recentFailures' | 'failureCount'>;
  /** While the device is lost: why. */
  readonly deviceLoss: string | undefined;

  // Sending

  /** What to give `checkPacket`. */
  readonly checkContext: CheckContext;
  /** Sends what `checkPacket` has passed. Throws, and sends nothing, if a definition is damaged. */
  submit(parts: readonly CheckedPart[], outcome?: Outcome): void;
  /** Hands the commands so far to the engine now, rather than at the end of the tick. */
  flush(): void;
  /** Applies a call's `timeout` and `signal` to its work. */
  readonly deadlines: Pick<Deadlines, 'limit'>;

  // Time

  /** The bundle that commands go into just now. */
  readonly bundle: ScheduledBundle | undefined;
  /** That bundle's time, if it is one of `at()`. */
  readonly bundleTime: number | undefined;
  /** Makes all that `fill` sends one bundle. If it throws, nothing goes out. */
  schedule(time: Bundle['time'], fill: () => unknown): ScheduledBundle;
  /** Whether the bundle was withdrawn in time. */
  cancel(bundle: ScheduledBundle): boolean;
  /** Runs a function whose commands go out at once, even from inside a bundle. */
  outsideBundle<T>(run: () => T): T;
  /**
   * Ties a change on this side to the commands sent just now. Outside a bundle it commits at once. Inside one, exactly
   * one of the two is called, later and outside any bundle: `commit` when the bundle has run, or `rollBack` when it
   * never will, because it was cancelled or cleared, its function threw, or the engine has gone. A bundle's changes are
   * rolled back last first.
   */
  whenRun(commit: () => unknown, rollBack?: (reason: ScsynthError) => unknown): void;
  /** As `whenRun`, for a change that has been made already, and needs only to be undone. */
  ifDropped(rollBack: (reason: ScsynthError) => unknown): void;
  /** Calls back when the sample clock reaches `time`. Offline, time stops at the first block boundary from there. */
  setTimer(time: number, callback: () => void): Timer;
  /** The time of the first timer, or Infinity. */
  readonly nextTimerTime: number;
  /** Moves an offline engine's time on, and lets hooks take part in that. */
  readonly offline: Pick<OfflineRunner, 'hooks' | 'run' | 'endTime'>;
  /** Says that a promise waits for the sound, so that a render lets time pass, until what it gives is called. */
  awaitSound(): () => void;
  /** Whether some promise waits for a node or another part of the sound. */
  readonly isSoundAwaited: boolean;
  /** Whether some bundle has not run yet. */
  readonly hasWaitingBundle: boolean;
  /** Whether some request has not been answered. */
  readonly hasOpenRequest: boolean;

  // Ids and definitions

  readonly ids: IdSpace;
  /** A node id that is not in use. */
  nextNodeId(): number;
  /** Whether a `Synth` or a `Group` of the application has this id. */
  hasNode(id: number): boolean;
  /** Keeps the application's nodes out of a range, until the function that it gives is called. */
  reserveNodeIds(range: IdRange): () => void;
  /**
   * Makes a group at once, and keeps it after all other nodes. `fill` starts the synths in it: now, and again whenever
   * it is made anew, which is before the next block when `reset()` or a command of this client empties the root group.
   */
  keepLast(fill: (groupId: number) => void): KeptGroup;
  readonly audioBuses: RangeAllocator;
  readonly controlBuses: RangeAllocator;
  readonly buffers: RangeAllocator;
  /** The definition that `load` sent under this name, or that has it as a variant. */
  definition(name: string): SynthDef | undefined;
}
