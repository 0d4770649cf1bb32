import {
  type CheckedMessage,
  type CheckedPart,
  checkPacket,
  forEachMessage,
  type GateContext,
  writeMessage,
} from '../commands/index.js';
import { ScsynthError } from '../errors/index.js';
import { Definitions } from './definitions.js';
import type { EmbeddedEngine } from './embedded-engine.js';
import type { Reporter } from './events.js';
import { Inbox } from './inbox.js';
import { NodeTable } from './node-table.js';
import { OfflineRunner } from './offline.js';
import { Outbox } from './outbox.js';
import { IGNORED, NO_TAG, type Outcome, Outcomes, sharedOutcome } from './outcomes.js';
import { checkRequestOptions, Patience, type RequestOptions } from './patience.js';
import { deferred, throwLater } from './promises.js';
import { RangeAllocator } from './range-allocator.js';
import { RawEffects } from './raw-effects.js';
import { NodeInfos, Request } from './request.js';
import { Scheduler } from './scheduler.js';
import { Timers } from './timers.js';
import type { IdRange, ServerInfo, Transport } from './transport.js';

export type NoticeListener = (bytes: Buffer, start: number, end: number) => void;

const same = (reply: unknown): unknown => reply;

/**
 * The client's state for one run of an engine. A reboot makes a new session, so the nodes, buses and buffers of the
 * old one cannot reach the new engine.
 */
export class Session {
  readonly transport: Transport;
  readonly events: Reporter;
  /** What to give `checkPacket` for this engine. */
  readonly gate: GateContext;
  readonly outbox: Outbox;
  readonly scheduler: Scheduler;
  /** On the sample clock. Offline, `advance()` stops at the first block boundary at or after each. */
  readonly timers: Timers;
  readonly offline: OfflineRunner;
  readonly nodes: NodeTable;
  readonly audioBuses: RangeAllocator;
  readonly controlBuses: RangeAllocator;
  readonly buffers: RangeAllocator;
  readonly outcomes = new Outcomes();
  readonly patience = new Patience();
  readonly nodeInfos = new NodeInfos();
  readonly definitions = new Definitions();
  /** Each gets every notice as bytes, valid only during the call. */
  readonly noticeListeners = new Set<NoticeListener>();
  /** Each is called once, when the engine has gone, whether by quit or by reboot. Those wait for its promise. */
  readonly endListeners = new Set<(error: ScsynthError) => unknown>();
  readonly defaultGroupId: number;
  /** False once something has freed it. It is made again when it is next needed. */
  hasDefaultGroup = true;
  /** Resolves when the engine has taken the first command, or has gone. */
  readonly ready: Promise<void>;
  /** Resolves when the `endListeners` have finished. */
  woundUp: Promise<unknown> | undefined = undefined;
  readonly #rawEffects = new RawEffects(this);
  #endTime: number | undefined;

  constructor(transport: Transport, events: Reporter, onClosed: (error?: ScsynthError) => void) {
    const { info, ids } = transport;
    const { buffers, controlBuses, audioBuses } = info;
    this.transport = transport;
    this.events = events;
    this.gate = { buffers, controlBuses, audioBuses, stock: info.driver === 'remote' };
    this.outbox = new Outbox(transport, events);
    this.scheduler = new Scheduler(transport, this.outbox, this.outcomes, events);
    this.timers = new Timers(() => this.now, info.driver !== 'offline');
    this.offline = new OfflineRunner(this);
    this.nodes = new NodeTable(ids.nodes);
    this.audioBuses = new RangeAllocator('audio buses', 'audioBuses', ids.audioBuses);
    this.controlBuses = new RangeAllocator('control buses', 'controlBuses', ids.controlBuses);
    this.buffers = new RangeAllocator('buffers', 'buffers', ids.buffers);
    this.defaultGroupId = ids.defaultGroup;
    this.nodes.claim(ids.defaultGroup);
    transport.listen(new Inbox(this, onClosed));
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

  get hasEnded(): boolean {
    return this.#endTime !== undefined;
  }

  /** The engine in this process, with all earlier commands handed to it. Throws for a remote one. */
  engine(feature: string): EmbeddedEngine {
    this.outbox.assertOpen();
    const { engine } = this.transport;
    if (!engine) throw new ScsynthError('UNSUPPORTED', `${feature} needs an engine in this process, from boot()`);
    this.outbox.flush();
    return engine;
  }

  /** Sends a packet from outside, which `checkPacket` has passed. Throws, and sends nothing, if a definition is damaged. */
  submit(parts: readonly CheckedPart[], outcome?: Outcome): void {
    this.outbox.assertOpen();
    let count = 0;
    for (const part of parts) count += part.messages.length;
    forEachMessage(parts, this.definitions.inspect);
    const shared = outcome && count > 1 ? sharedOutcome(outcome, count) : outcome;
    for (const { time, messages } of parts) {
      const write = (): void => {
        if (outcome && count === 0) this.post(['/none'], outcome);
        for (const message of messages) {
          this.#write(message, shared);
          this.#rawEffects.note(message);
        }
      };
      if (time === undefined || (time.isImmediate && this.scheduler.current)) write();
      else this.scheduler.collect(time, write);
    }
  }

  /** Sends a packet from outside, and promises its typed reply. */
  request(packet: unknown, options?: RequestOptions): Promise<unknown> {
    checkRequestOptions('request', options);
    const parts = checkPacket(packet, this.gate);
    const request = new Request(parts[0].time ? undefined : parts[0].messages[0], same);
    this.submit(parts, request);
    return request.wait(this.patience, this.nodeInfos, options);
  }

  /** Sends a message of our own, with an outcome or a tag that has none. */
  post(message: readonly unknown[], outcome: Outcome | number = NO_TAG): void {
    this.#write(checkPacket(message, this.gate)[0].messages[0], outcome);
  }

  /** Sends a message of our own, and promises what `pick` makes of its typed reply. Never throws. */
  ask<Result>(message: readonly unknown[], pick: (reply: never) => Result, options?: RequestOptions): Promise<Result> {
    try {
      const [checked] = checkPacket(message, this.gate)[0].messages;
      checkRequestOptions(checked.address, options);
      const request = new Request(checked, pick);
      this.#write(checked, request);
      return request.wait(this.patience, this.nodeInfos, options);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Calls a function at once or, inside a timed bundle, when that has run. */
  whenRun(run: () => unknown): void {
    const bundle = this.scheduler.current;
    if (bundle && (typeof bundle.time === 'number' || !bundle.time.isImmediate)) bundle.add({ bundleRan: run });
    else run();
  }

  /** It may be there already, which is no failure. */
  makeDefaultGroup(outcome = IGNORED): void {
    this.post(['/g_new', this.defaultGroupId, 0, 0], outcome);
    this.hasDefaultGroup = true;
  }

  /** Keeps our allocators out of a range that another client uses, until the function that it gives is called. */
  reserve(kind: 'nodes' | 'audioBuses' | 'controlBuses' | 'buffers', range: IdRange): () => void {
    if (kind === 'nodes') return this.nodes.reserve(range);
    const own = this.transport.ids[kind];
    const start = Math.max(range.start, own.start);
    let count = Math.min(range.end, own.end) - start;
    if (count > 0 && !this[kind].claim(start, count)) {
      throw new ScsynthError(
        'EXHAUSTED',
        `Some of the ${kind} from ${start} to ${start + count - 1} are in use. Raise the ${kind} option.`,
      );
    }
    return () => {
      if (count > 0) this[kind].release(start, count);
      count = 0;
    };
  }

  /** Settles all that still waits. */
  end(error: ScsynthError): void {
    if (this.hasEnded) return;
    this.#endTime = this.transport.now;
    this.outbox.close(error.message);
    this.timers.close();
    this.outcomes.abandonAll(error);
    this.nodes.endAll(error);
    this.patience.close();
    // A writer that waits for room finds out from its next command.
    this.outbox.drained();
    this.woundUp = Promise.all(
      [...this.endListeners].map(async (listener) => listener(error)).map((done) => done.catch(throwLater)),
    );
  }

  #write(message: CheckedMessage, outcome: Outcome | number = NO_TAG): void {
    const { outbox, outcomes } = this;
    const tag = typeof outcome === 'number' ? outcome : outcomes.nextTag();
    const writer = outbox.begin(tag);
    try {
      writeMessage(writer, message);
    } catch (error) {
      outbox.abort();
      throw error;
    }
    outbox.end();
    if (typeof outcome === 'number') return;
    outcomes.set(tag, outcome);
    this.scheduler.current?.add({ bundleDropped: (error) => outcomes.take(tag)?.abandon(error) });
  }
}
