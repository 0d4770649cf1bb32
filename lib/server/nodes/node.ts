import { guarded } from '../../async/promises.js';
import { addActionNumber } from '../../commands/command.js';
import { MAX_INT32, MIN_INT32 } from '../../commands/limits.js';
import type { AddAction, NodeInfo } from '../../commands/index.js';
import {
  checkInteger,
  checkNumber,
  checkOptions,
  describe,
  invalidArgument,
  ScsynthError,
} from '../../errors/index.js';
import { stringWords } from '../../osc/writer.js';
import type { ControlShape } from '../../synthdef/format/index.js';
import { Bus } from '../resources/buses.js';
import type { ControlTable } from '../definitions/control-table.js';
import { checkControls, checkControlsObject, checkFits, type ControlValues } from './controls.js';
import { closesGate, GateTiming } from './gate-timing.js';
import { NodePromises } from './node-promises.js';
import { writeSet } from './set-message.js';
import { NO_TAG, RACE_TAG } from '../protocol/outcomes.js';
import type { RequestOptions } from '../protocol/deadlines.js';
import type { Session } from '../session/session.js';

const N_FREE = stringWords('/n_free');
const ONE_INT = stringWords(',i');
const MOVES = ['/g_head', '/g_tail', '/n_before', '/n_after'];
const FIRST_SIBLING_ACTION = 2;
export const PLACEMENT_OPTIONS = ['target', 'addAction'];

/** Where a node goes in the tree. */
export interface Placement {
  /** A node or its id. The default group unless given. */
  readonly target?: ServerNode | number;
  /** 'head' unless given. */
  readonly addAction?: AddAction;
}

/** The id of the target for an add action, checked as far as it can be here. */
export function targetId(session: Session, target: Placement['target'], action: number): number {
  let id = session.defaultGroupId;
  if (target instanceof ServerNode) {
    id = target.idIn(session);
    if (action < FIRST_SIBLING_ACTION && !target.isGroup) {
      throw new ScsynthError('INVALID_ARGUMENT', `The target ${id} is a synth. Give addAction 'before' or 'after'.`);
    }
  } else if (target !== undefined) {
    if (typeof target !== 'number') throw invalidArgument('target', 'a synth, a group or a node id', target);
    id = checkInteger('target', target, MIN_INT32, MAX_INT32);
  }
  if (id === 0 && action >= FIRST_SIBLING_ACTION) {
    throw invalidArgument(
      'the addAction of the root group',
      "'head' or 'tail'",
      ['before', 'after', 'replace'][action - 2],
    );
  }
  if (id === session.defaultGroupId && !session.hasDefaultGroup)
    session.scheduler.outside(() => session.makeDefaultGroup());
  return id;
}

/** A synth or a group. Commands to one that has ended do nothing, since it may end by itself at any moment. */
export abstract class ServerNode<Controls extends ControlShape = ControlShape> {
  readonly id: number;
  readonly #session: Session;
  readonly #controls: ControlTable;
  #state: 'pending' | 'running' | 'paused' | 'ended' = 'pending';
  #startsAt = -Infinity;
  #parentId: number | undefined = undefined;
  #gateTiming: GateTiming | undefined = undefined;
  #endCallbacks: ((failure?: ScsynthError) => void)[] | undefined = undefined;
  #promises: NodePromises | undefined = undefined;
  #unborn: { error: ScsynthError; isFailure: boolean } | undefined = undefined;

  /** Nodes come from `server.synth` and `server.group`. */
  constructor(...notForUsers: [never, never, never]);
  /** @internal */
  constructor(session: Session, id: number, controls: ControlTable);
  constructor(session: Session, id: number, controls: ControlTable) {
    this.id = id;
    this.#session = session;
    this.#controls = controls;
  }

  abstract get isGroup(): boolean;

  /** As the engine last told it. */
  get state(): 'pending' | 'running' | 'paused' | 'ended' {
    return this.#state;
  }

  /** Resolves once it is in the tree. Rejects if it never will be. */
  get started(): Promise<void> {
    return this.#promised().started.promise;
  }

  /** Resolves once it is gone, for any reason. Rejects only if the engine failed to make it. */
  get ended(): Promise<void> {
    return this.#promised().ended.promise;
  }

  /** Sets controls. On a group, sets them on every synth in it that has them. */
  set(controls: ControlValues<Controls>): void {
    if (this.#isOver() || this.#startsAt !== -Infinity || !this.#session.transport.holdsGates)
      return this.#setWithCare(controls);
    this.#set(controls);
  }

  /** Sets `count` controls, from the one named, to one value. An array control is filled whole unless given. */
  fill(control: (keyof Controls & string) | number, value: number, count?: number): void {
    const found = this.#controls.find(String(control));
    const size = count ?? found.size ?? 1;
    checkFits(found, size);
    this.command(['/n_fill', this.id, found.key, size, value]);
  }

  /** Makes controls follow buses, channel by channel, until they are set again. `null` stops that. */
  map(buses: { readonly [Name in keyof Controls]?: Bus | null }): void;
  map(control: keyof Controls & string, bus: Bus | null): void;
  map(first: object | string, second?: Bus | null): void {
    const buses = typeof first === 'string' ? { [first]: second ?? null } : first;
    checkControlsObject(buses);
    const entries = Object.entries(buses).filter(([, bus]) => bus !== undefined);
    for (const message of entries.map(([name, bus]) => this.#mapping(name, bus))) this.command(message);
  }

  /** Closes the gate, so that the envelope ends: in its own release time, or in `seconds`. */
  release(seconds?: number): void {
    if (!this.#mayHaveGate()) {
      throw new ScsynthError(
        'UNKNOWN_CONTROL',
        `'${this.#controls.def?.name}' has no control 'gate' to release it by. Use free().`,
      );
    }
    // EnvGen reads a gate of -1 or less as a release that takes -1 - gate seconds.
    const gate = seconds === undefined ? 0 : -1 - checkNumber('the seconds of release', seconds, 0);
    this.set({ gate } as ControlValues<Controls>);
  }

  /** Removes it at once, with all that it holds. */
  free(): void {
    if (this.#isOver() || this.#startsAt !== -Infinity) return this.command(['/n_free', this.id]);
    const { commandQueue } = this.#session;
    const writer = commandQueue.begin(RACE_TAG);
    writer.words(N_FREE);
    writer.words(ONE_INT);
    writer.int32(this.id);
    commandQueue.end();
  }

  /** Stops computing it, and keeps its place and its state. */
  pause(): void {
    this.command(['/n_run', this.id, 0]);
  }

  resume(): void {
    this.command(['/n_run', this.id, 1]);
  }

  /** Moves it to another place in the tree. */
  move(placement: Placement): void {
    checkOptions('move', placement, PLACEMENT_OPTIONS);
    const action = addActionNumber(placement.addAction);
    if (action >= MOVES.length) throw invalidArgument('the addAction of move', 'a place in the tree', 'replace');
    if (this.#isOver()) return;
    const target = targetId(this.#session, placement.target, action);
    // Not a race: the target may be what is missing.
    this.command([MOVES[action], ...(action < FIRST_SIBLING_ACTION ? [target, this.id] : [this.id, target])], NO_TAG);
    this.#whenAlive(() => this.placed(action, target));
  }

  /** Its place in the tree. */
  query(options?: RequestOptions): Promise<NodeInfo> {
    return this.ask(['/n_query', this.id], (info: NodeInfo) => info, options);
  }

  /** Logs what it computes in its next block. */
  trace(): void {
    this.command(['/n_trace', this.id]);
  }

  /** @internal */
  get session(): Session {
    return this.#session;
  }

  /** @internal */
  get controlTable(): ControlTable {
    return this.#controls;
  }

  /** @internal */
  get startsAt(): number {
    return this.#startsAt;
  }

  /** @internal */
  get parentId(): number | undefined {
    return this.#parentId;
  }

  /** @internal */
  get isAwaited(): boolean {
    return this.#promises !== undefined;
  }

  /** @internal Like `ended`, but a render does not let time pass for it. At once if the node has gone already. */
  whenEnded(callback: (failure?: ScsynthError) => void): void {
    (this.#endCallbacks ??= []).push(callback);
    if (this.#state === 'ended') this.#callEndCallbacks();
  }

  /** @internal Its id, for use in another node's command. */
  idIn(session: Session): number {
    if (session !== this.#session) {
      throw new ScsynthError('INVALID_STATE', `Node ${this.id} belongs to another server, or is from before a reboot`);
    }
    if (this.#state === 'ended') throw this.#gone();
    return this.id;
  }

  /** @internal Call once the command that makes it is written. `gate` is the value that this gave to that control. */
  track(action: number, target: number, gate?: unknown): void {
    const session = this.#session;
    const { nodes, scheduler } = session;
    nodes.add(this);
    this.placed(action, target);
    if (!session.transport.holdsGates && !this.isGroup && this.#mayHaveGate()) {
      this.#gateTiming = new GateTiming(session, this, gate ?? this.#controls.def?.control('gate')?.defaults[0] ?? 1);
    }
    if (scheduler.current === undefined) return;
    scheduler.current.add(this);
    this.#startsAt = scheduler.time ?? -Infinity;
  }

  /** @internal Call once a command that puts it somewhere is written. */
  placed(action: number, target: number): void {
    const { nodes, keptGroups } = this.#session;
    this.#parentId = action < FIRST_SIBLING_ACTION ? target : nodes.get(target)?.parentId;
    if (target === 0) keptGroups.moveLast();
  }

  /** @internal */
  noticeRunning(isRunning: boolean): void {
    this.#state = isRunning ? 'running' : 'paused';
    this.#startsAt = -Infinity;
    this.#gateTiming?.noticeStart();
    this.#promises?.started.resolve();
  }

  /** @internal */
  noticeEnd(): void {
    this.#state = 'ended';
    this.#promises?.started.resolve();
    this.#promises?.ended.resolve();
    this.#callEndCallbacks();
  }

  /** @internal */
  noticeUnborn(error: ScsynthError, isFailure: boolean): void {
    this.#state = 'ended';
    this.#unborn = { error, isFailure };
    this.#promises?.neverStarted(error, isFailure);
    this.#callEndCallbacks();
  }

  /** @internal */
  bundleDropped(error: ScsynthError): void {
    this.#session.nodes.withdrawn(this, error);
  }

  /** @internal */
  protected command(message: readonly unknown[], tag = RACE_TAG): void {
    this.#whenAlive(() => this.#session.post(message, tag));
  }

  /** @internal */
  protected ask<Result>(
    message: readonly unknown[],
    pick: (reply: never) => Result,
    options?: RequestOptions,
  ): Promise<Result> {
    if (this.#state === 'ended' && this.#session.commandQueue.isOpen) return Promise.reject(this.#gone());
    return this.#session.ask(message, pick, options);
  }

  #callEndCallbacks(): void {
    if (this.#endCallbacks === undefined) return;
    const failure = this.#unborn?.isFailure ? this.#unborn.error : undefined;
    for (const callback of this.#endCallbacks.splice(0)) guarded(() => callback(failure));
  }

  #mayHaveGate(): boolean {
    const { def } = this.#controls;
    return def === undefined || def.control('gate') !== undefined;
  }

  /** A node is as good as ended once its server has begun to quit. */
  #isOver(): boolean {
    return this.#state === 'ended' || !this.#session.commandQueue.isOpen;
  }

  /** A command for a node that still waits in a bundle goes just after that bundle, or it would miss the node. */
  #whenAlive(send: () => void): void {
    if (this.#isOver()) return;
    const { scheduler } = this.#session;
    const isEarly = (scheduler.time ?? -Infinity) < this.#startsAt && !this.#bundleHasRun();
    if (isEarly) scheduler.collect(this.#startsAt, send);
    else send();
  }

  /** The clock of a remote engine is only an estimate. */
  #bundleHasRun(): boolean {
    const { info, now } = this.#session;
    return info.driver !== 'remote' && this.#startsAt + 1 / info.sampleRate < now;
  }

  #setWithCare(controls: object): void {
    if (!this.#isOver()) return this.#whenAlive(() => this.#setMindingGate(controls));
    // Whether a typo is found should not depend on how long the synth happened to last.
    checkControlsObject(controls);
    for (const name in controls) this.#controls.find(name);
  }

  #setMindingGate(controls: object): void {
    const timing = this.#gateTiming;
    const gate = (controls as { gate?: unknown } | undefined)?.gate;
    if (this.isGroup && closesGate(gate) && !this.#session.transport.holdsGates)
      return this.#closeGates(controls, gate);
    if (gate === undefined || !timing?.mustHold(gate)) return this.#set(controls);
    checkControls(this.#session, this.#controls.def, controls);
    this.#set({ ...controls, gate: undefined });
    timing.hold(() => this.#set({ gate }));
  }

  /** The gates of the synths in this group that may be yet to compute a block are opened again, and closed later. */
  #closeGates(controls: object, gate: unknown): void {
    const session = this.#session;
    const time = Math.max(session.bundleTime ?? 0, session.now);
    const starting = (session.nodes.all() as ServerNode[]).filter(
      (node) => node.#gateTiming?.isTooSoon && node.#startsAt <= time && node.#isInside(this.id),
    );
    if (starting.length === 0) return this.#set(controls);
    session.together(() => {
      this.#set(controls);
      for (const node of starting) {
        node.#set({ gate: node.#gateTiming!.firstValue });
        node.#gateTiming!.hold(() => node.#set({ gate }));
      }
    });
  }

  /** As far as this client's own calls tell. */
  #isInside(groupId: number): boolean {
    const { nodes } = this.#session;
    let id: number | undefined = this.#parentId;
    // A move that the engine refused can leave a circle here.
    for (let left = nodes.size; left > 0 && id !== undefined && id !== groupId; left--) id = nodes.get(id)?.parentId;
    return groupId === 0 || id === groupId;
  }

  #set(controls: object): void {
    checkControlsObject(controls);
    const session = this.#session;
    const { commandQueue } = session;
    const writer = commandQueue.begin(RACE_TAG);
    try {
      writeSet(writer, this.id, controls, this.#controls, session);
    } catch (error) {
      commandQueue.abort();
      throw error;
    }
    commandQueue.end();
  }

  #mapping(name: string, bus: unknown): unknown[] {
    const { key, size } = this.#controls.find(name);
    if (bus === null) return ['/n_mapn', this.id, key, -1, size ?? 1];
    if (!(bus instanceof Bus)) throw invalidArgument(`the mapping of ${describe(name)}`, 'a bus or null', bus);
    const count = Math.min(bus.channels, size ?? Infinity);
    return [bus.rate === 'audio' ? '/n_mapan' : '/n_mapn', this.id, key, bus.numberIn(this.#session), count];
  }

  #promised(): NodePromises {
    if (this.#promises) return this.#promises;
    const promises = (this.#promises = new NodePromises());
    const { nodes } = this.#session;
    if (nodes.get(this.id) === this) nodes.awaited++;
    if (this.#unborn) promises.neverStarted(this.#unborn.error, this.#unborn.isFailure);
    else if (this.#state !== 'pending') promises.started.resolve();
    if (this.#state === 'ended') promises.ended.resolve();
    return promises;
  }

  #gone(): ScsynthError {
    const fate = this.#unborn ? 'never started' : 'has ended';
    return new ScsynthError('NODE_NOT_FOUND', `Node ${this.id} ${fate}`, this.#unborn && { cause: this.#unborn.error });
  }
}
