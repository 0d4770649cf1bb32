import type { SynthDef } from '../../synthdef/format/index.js';
import type { ServerAccess } from './server-access.js';
import type { Bundle } from '../protocol/bundle.js';
import {
  type CheckedMessage,
  type CheckedPart,
  checkPacket,
  forEachMessage,
  type CheckContext,
  writeMessage,
} from '../../commands/index.js';
import { ScsynthError } from '../../errors/index.js';
import { TimeTag } from '../../osc/time-tag.js';
import { Definitions } from '../definitions/definitions.js';
import type { BusRing, BusRingOptions, EmbeddedEngine } from '../protocol/embedded-engine.js';
import type { Reporter } from '../protocol/events.js';
import { ForeignReports } from '../protocol/foreign-reports.js';
import { type NoticeListener, ReplyRouter } from './reply-router.js';
import { type KeptGroup, KeptGroups } from './kept-groups.js';
import { NodeTable } from './node-table.js';
import { OfflineRunner } from './offline.js';
import { CommandQueue } from '../protocol/command-queue.js';
import { IGNORED, NO_TAG, type Outcome, Outcomes, sharedOutcome } from '../protocol/outcomes.js';
import { checkRequestOptions, Deadlines, type RequestOptions } from '../protocol/deadlines.js';
import { deferred, rejected, throwLater } from '../../async/promises.js';
import { RangeAllocator } from './range-allocator.js';
import { RawEffects } from './raw-effects.js';
import { NodeInfos, Request } from '../protocol/request.js';
import { Scheduler } from '../protocol/scheduler.js';
import { type Timer, Timers } from '../../async/timers.js';
import type { IdRange, IdSpace, ServerInfo, Transport } from '../protocol/transport.js';

/** The session whose bundle was opened last, while its function runs. */
let filling: Session | undefined;

/** Whose bundle commands go into just now, for code that is called inside `at()` and has no server of its own. */
export function accessInBundle(): ServerAccess | undefined {
  return filling?.bundle && filling;
}

const same = (reply: unknown): unknown => reply;

/**
 * The client's state for one run of an engine. A reboot makes a new session, so the nodes, buses and buffers of the
 * old one cannot reach the new engine. `ServerAccess` describes the members that other layers use.
 */
export class Session implements ServerAccess {
  readonly transport: Transport;
  readonly events: Reporter;
  readonly checkContext: CheckContext;
  readonly commandQueue: CommandQueue;
  readonly scheduler: Scheduler;
  readonly timers: Timers;
  readonly offline: OfflineRunner;
  readonly nodes: NodeTable;
  readonly audioBuses: RangeAllocator;
  readonly controlBuses: RangeAllocator;
  readonly buffers: RangeAllocator;
  readonly outcomes = new Outcomes();
  readonly deadlines = new Deadlines();
  readonly nodeInfos = new NodeInfos();
  readonly definitions: Definitions = new Definitions(this);
  readonly noticeListeners = new Set<NoticeListener>();
  readonly endListeners = new Set<(error: ScsynthError) => unknown>();
  readonly resetListeners = new Set<() => void>();
  readonly keptGroups: KeptGroups = new KeptGroups(this);
  readonly defaultGroupId: number;
  /** False once something has freed it. It is made again when it is next needed. */
  hasDefaultGroup = true;
  deviceLoss: string | undefined = undefined;
  /** Resolves when the engine has taken the first command, or has gone. */
  readonly ready: Promise<void>;
  /** Resolves when the `endListeners` have finished. */
  woundUp: Promise<unknown> | undefined = undefined;
  readonly rawEffects: RawEffects = new RawEffects(this);
  readonly #foreignReports: ForeignReports;
  #endTime: number | undefined;

  constructor(transport: Transport, events: Reporter, onClosed: (error?: ScsynthError) => void) {
    const { info, ids } = transport;
    const { buffers, controlBuses, audioBuses } = info;
    this.transport = transport;
    this.events = events;
    this.checkContext = { buffers, controlBuses, audioBuses, stock: info.driver === 'remote' };
    this.#foreignReports = new ForeignReports(events);
    this.commandQueue = new CommandQueue(transport, events);
    this.scheduler = new Scheduler(transport, this.commandQueue, this.outcomes, events);
    this.timers = new Timers(() => this.now, info.driver !== 'offline');
    this.offline = new OfflineRunner(this);
    this.nodes = new NodeTable(ids.nodes);
    this.audioBuses = new RangeAllocator('audio buses', 'audioBuses', ids.audioBuses);
    this.controlBuses = new RangeAllocator('control buses', 'controlBuses', ids.controlBuses);
    this.buffers = new RangeAllocator('buffers', 'buffers', ids.buffers);
    this.defaultGroupId = ids.defaultGroup;
    this.nodes.claim(ids.defaultGroup);
    transport.listen(new ReplyRouter(this, onClosed));
    const { promise, resolve } = deferred();
    this.ready = promise;
    this.makeDefaultGroup({ ...IGNORED, done: resolve, abandon: () => resolve() });
  }

  get info(): ServerInfo {
    return this.transport.info;
  }

  get now(): number {
    return this.#endTime ?? this.transport.now;
  }

  get ids(): IdSpace {
    return this.transport.ids;
  }

  get bundle(): Bundle | undefined {
    return this.scheduler.current;
  }

  get bundleTime(): number | undefined {
    return this.scheduler.time;
  }

  get nextTimerTime(): number {
    return this.timers.nextTime;
  }

  get isSoundAwaited(): boolean {
    return this.nodes.awaited > 0 || this.offline.isAwaited;
  }

  get hasWaitingBundle(): boolean {
    return this.outcomes.bundleCount > 0;
  }

  get hasOpenRequest(): boolean {
    return this.outcomes.size > this.outcomes.bundleCount;
  }

  get isOpen(): boolean {
    return this.commandQueue.isOpen;
  }

  get hasEnded(): boolean {
    return this.#endTime !== undefined;
  }

  engine(feature: string, remedy = ''): EmbeddedEngine {
    this.commandQueue.assertOpen();
    const { engine } = this.transport;
    if (!engine) {
      const message = `${feature} needs an engine in this process or its child, which boot() has only on Linux. ${remedy}`;
      throw new ScsynthError('UNSUPPORTED', message.trim());
    }
    this.commandQueue.flush();
    return engine;
  }

  openRing(feature: string, options: BusRingOptions): BusRing {
    if (!this.transport.openPolledRing) return this.engine(feature).openRing(options);
    this.commandQueue.assertOpen();
    return this.transport.openPolledRing(this, options);
  }

  submit(parts: readonly CheckedPart[], outcome?: Outcome): void {
    this.commandQueue.assertOpen();
    let count = 0;
    for (const part of parts) count += part.messages.length;
    forEachMessage(parts, this.definitions.check);
    this.#foreignReports.report(parts, outcome);
    const shared = outcome && count > 1 ? sharedOutcome(outcome, count) : outcome;
    for (const { time, messages } of parts) {
      const write = (): void => {
        if (outcome && count === 0) this.post(['/none'], outcome);
        for (const message of messages) {
          this.rawEffects.around(message, () => this.#write(message, shared));
        }
      };
      if (time === undefined || (time.isImmediate && this.scheduler.current)) write();
      else this.scheduler.collect(time, write);
    }
  }

  /** Sends a packet from outside, and promises its typed reply. */
  request(packet: unknown, options?: RequestOptions): Promise<unknown> {
    checkRequestOptions('request', options);
    const parts = checkPacket(packet, this.checkContext);
    const request = new Request(parts[0].time ? undefined : parts[0].messages[0], same);
    this.submit(parts, request);
    return request.wait(this.deadlines, this.nodeInfos, options);
  }

  /** Sends a message of our own, with an outcome or a tag that has none. */
  post(message: readonly unknown[], outcome: Outcome | number = NO_TAG): void {
    this.#write(checkPacket(message, this.checkContext)[0].messages[0], outcome);
  }

  /** Sends a message of our own, and promises what `pick` makes of its typed reply. Never throws. */
  ask<Result>(message: readonly unknown[], pick: (reply: never) => Result, options?: RequestOptions): Promise<Result> {
    try {
      const [checked] = checkPacket(message, this.checkContext)[0].messages;
      checkRequestOptions(checked.address, options);
      const request = new Request(checked, pick);
      this.#write(checked, request);
      return request.wait(this.deadlines, this.nodeInfos, options);
    } catch (error) {
      return rejected(error);
    }
  }

  whenRun(commit: () => unknown, rollBack?: (reason: ScsynthError) => unknown): void {
    const bundle = this.scheduler.current;
    if (bundle) bundle.add({ bundleRan: commit, bundleDropped: rollBack });
    else commit();
  }

  ifDropped(rollBack: (reason: ScsynthError) => unknown): void {
    this.scheduler.current?.add({ bundleDropped: rollBack });
  }

  keepLast(fill: (groupId: number) => void): KeptGroup {
    return this.keptGroups.add(fill, 'effect');
  }

  /** It may be there already, which is no failure. */
  makeDefaultGroup(outcome = IGNORED): void {
    this.post(['/g_new', this.defaultGroupId, 0, 0], outcome);
    this.keptGroups.moveFeedsFirst();
    if (!this.bundle?.isTimed) this.hasDefaultGroup = true;
  }

  onEnd(listener: (error: ScsynthError) => unknown): () => void {
    this.endListeners.add(listener);
    return () => void this.endListeners.delete(listener);
  }

  onReset(listener: () => void): () => void {
    this.resetListeners.add(listener);
    return () => void this.resetListeners.delete(listener);
  }

  onNotice(listener: NoticeListener): () => void {
    this.noticeListeners.add(listener);
    return () => void this.noticeListeners.delete(listener);
  }

  assertOpen(): void {
    this.commandQueue.assertOpen();
  }

  flush(): void {
    this.commandQueue.flush();
  }

  schedule(time: Bundle['time'], fill: () => unknown): Bundle {
    const outer = filling;
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    filling = this;
    try {
      return this.scheduler.collect(time, fill);
    } finally {
      filling = outer;
    }
  }

  /** Makes all that `send` sends take effect between the same two blocks. */
  together(send: () => void): void {
    if (this.bundle) send();
    else this.schedule(TimeTag.immediately, send);
  }

  cancel(bundle: Bundle): boolean {
    return this.scheduler.cancel(bundle);
  }

  outsideBundle<T>(run: () => T): T {
    return this.scheduler.outside(run);
  }

  setTimer(time: number, callback: () => void): Timer {
    return this.timers.add(time, callback);
  }

  awaitSound(): () => void {
    return this.offline.addWaiter();
  }

  nextNodeId(): number {
    return this.nodes.nextId();
  }

  hasNode(id: number): boolean {
    return this.nodes.get(id) !== undefined;
  }

  reserveNodeIds(range: IdRange): () => void {
    return this.nodes.reserve(range);
  }

  definition(name: string): SynthDef | undefined {
    return this.definitions.get(name);
  }

  /** Settles all that still waits. */
  end(error: ScsynthError): void {
    if (this.hasEnded) return;
    this.#endTime = this.transport.now;
    this.commandQueue.close(error.message);
    this.timers.close();
    this.outcomes.abandonAll(error);
    this.nodes.endAll(error);
    this.deadlines.close();
    // A writer that waits for room finds out from its next command.
    this.commandQueue.drained();
    this.woundUp = Promise.all(
      [...this.endListeners].map(async (listener) => listener(error)).map((done) => done.catch(throwLater)),
    );
  }

  #write(message: CheckedMessage, outcome: Outcome | number = NO_TAG): void {
    const { commandQueue, outcomes } = this;
    const tag = typeof outcome === 'number' ? outcome : outcomes.nextTag();
    const writer = commandQueue.begin(tag);
    try {
      writeMessage(writer, message);
    } catch (error) {
      commandQueue.abort();
      throw error;
    }
    commandQueue.end();
    if (typeof outcome === 'number') return;
    outcomes.set(tag, outcome);
    this.ifDropped((reason) => outcomes.take(tag)?.abandon(reason));
  }
}
