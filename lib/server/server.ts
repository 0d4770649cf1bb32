import { EventEmitter } from 'node:events';
import { inspect } from 'node:util';
import {
  checkPacket,
  type Command,
  type Packet,
  type ServerStatus,
  type ServerVersion,
  type TreeGroup,
} from '../commands/index.js';
import { checkFunction, checkInteger, checkNumber, invalidArgument } from '../errors/index.js';
import { type ControlShape, SynthDef } from '../synthdef/format/index.js';
import { AudioBus, ControlBus } from './resources/buses.js';
import type { ControlValues } from './nodes/controls.js';
import { type BufferSource, createBuffers } from './resources/create-buffers.js';
import type { EngineMetrics } from './protocol/embedded-engine.js';
import { Reporter, type ServerEvents, type ServerState } from './protocol/events.js';
import {
  type Group,
  type GroupOptions,
  orderNodes,
  PermanentGroup,
  startGroup,
  type TreeOptions,
} from './nodes/group.js';
import { LifeCycle, started } from './session/life-cycle.js';
import { type DefinitionSource, loadDefinitions } from './load.js';
import type { Placement, ServerNode } from './nodes/node.js';
import type { AdvanceOptions, Sound } from './session/offline.js';
import type { RequestOptions } from './protocol/deadlines.js';
import { attempt } from '../async/promises.js';
import { LATEST_TIME } from './protocol/scheduler.js';
import { reset } from './session/reset.js';
import type { Session } from './session/session.js';
import type { SoundBuffer } from './resources/sound-buffer.js';
import { startSynth, type Synth } from './nodes/synth.js';
import type { ServerInfo, Transport } from './protocol/transport.js';

/** The engine's health, and what waits on this side of it. */
export interface ServerMetrics extends EngineMetrics {
  /** Bytes of commands that the engine has not taken yet. */
  readonly queuedBytes: number;
  /** Requests and bundles that wait for their outcome. */
  readonly pendingRequests: number;
}

/** A bundle that waits for its time. */
export interface Scheduled {
  /** Withdraws it. False if it is too late. */
  cancel(): boolean;
}

/** Apart from `Server`, because TypeScript can lose the symbol-named members of a class that other modules add to. */
abstract class DisposableEmitter extends EventEmitter<ServerEvents> implements AsyncDisposable {
  abstract quit(): Promise<void>;

  /** Quits, so that `await using` works. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.quit();
  }
}

/** A running engine. `boot` gives one, as do `connect` and `spawn`. */
export class Server extends DisposableEmitter {
  readonly #life: LifeCycle;
  #groups: { session: Session; root: Group; default: Group } | undefined;

  /** Servers come from `boot`, `connect` and `spawn`. */
  constructor(notForUsers: never);
  /** @internal It can take commands at once; `startServer` also waits until the engine answers. */
  constructor(transport: Transport);
  constructor(transport: Transport) {
    super();
    if (typeof transport?.listen !== 'function') throw invalidArgument('a Server', 'a call of boot()', 'new Server()');
    this.#life = new LifeCycle(transport, new Reporter(this));
  }

  /** @internal A reboot makes a new one. Other layers use `accessOf`. */
  get session(): Session {
    return this.#life.session;
  }

  /** What the engine runs with, as negotiated. */
  get info(): ServerInfo {
    return this.session.info;
  }

  get state(): ServerState {
    return this.#life.state;
  }

  /** Seconds on the sample clock: the frames computed since boot, divided by the sample rate. */
  get now(): number {
    return this.session.now;
  }

  /** True from when commands have piled up until the `drain` event. */
  get needsDrain(): boolean {
    return this.session.commandQueue.needsDrain;
  }

  /** Group 0, which holds every node. */
  get rootGroup(): Group {
    return this.#permanentGroups().root;
  }

  /** Where nodes go unless they are given a target. */
  get defaultGroup(): Group {
    return this.#permanentGroups().default;
  }

  /** The buses that the device plays. */
  get outputBus(): AudioBus {
    return new AudioBus(this.session, 0, this.info.outputs);
  }

  /** The buses that hold the device's input. */
  get inputBus(): AudioBus {
    return new AudioBus(this.session, this.info.outputs, this.info.inputs);
  }

  /** Checks a packet and queues it. As on a stream, false asks the caller to wait for `drain`. */
  send(packet: Packet): boolean {
    const { session } = this;
    session.submit(checkPacket(packet, session.checkContext));
    return !session.commandQueue.needsDrain;
  }

  /** Sends a packet and promises its typed reply. A command that has none resolves once it has run. */
  request<Result = unknown>(command: Command<Result> | Packet, options?: RequestOptions): Promise<Result> {
    return attempt(() => this.session.request(command, options) as Promise<Result>);
  }

  /** Loads every definition in the source, in place of any of the same name. */
  load<Def extends SynthDef>(source: Def | readonly Def[], options?: RequestOptions): Promise<Def[]>;
  load(source: DefinitionSource, options?: RequestOptions): Promise<SynthDef[]>;
  load(source: DefinitionSource, options?: RequestOptions): Promise<SynthDef[]> {
    return loadDefinitions(this.session, source, options);
  }

  /** Removes a definition. Its synths play on. */
  unload(def: SynthDef | string): void {
    this.send(['/d_free', def instanceof SynthDef ? def.name : def]);
  }

  /** Starts a synth of a definition that has been loaded. */
  synth<Controls extends ControlShape = ControlShape>(
    def: SynthDef<Controls> | string,
    controls?: ControlValues<NoInfer<Controls>>,
    placement?: Placement,
  ): Synth<Controls> {
    return startSynth(this.session, def, controls, placement);
  }

  /** Makes a group. */
  group(options: GroupOptions = {}): Group {
    return startGroup(this.session, options);
  }

  /** Moves nodes to one place, in this order. */
  order(nodes: readonly ServerNode[], placement: Placement = {}): void {
    orderNodes(this.session, nodes, placement);
  }

  /** Allocates audio buses with consecutive indexes. */
  audioBus(channels = 1): AudioBus {
    const { session } = this;
    return new AudioBus(session, this.#allocate('audioBuses', channels), channels, session.audioBuses);
  }

  /** Allocates control buses with consecutive indexes. They keep whatever values they last had. */
  controlBus(channels?: 1): ControlBus<number>;
  controlBus<Channels extends number>(
    channels: Channels,
  ): ControlBus<number extends Channels ? number | number[] : number[]>;
  controlBus(channels = 1): ControlBus {
    const { session } = this;
    return new ControlBus(session, this.#allocate('controlBuses', channels), channels, session.controlBuses);
  }

  /** Makes a buffer of silence, of a sound file or of samples. */
  buffer(source: BufferSource, options?: RequestOptions): Promise<SoundBuffer> {
    return createBuffers(this.session, [source], options, ([buffer]) => buffer);
  }

  /** Makes buffers with consecutive numbers, as `VOsc` needs: all of them, or none. */
  buffers(sources: readonly BufferSource[], options?: RequestOptions): Promise<SoundBuffer[]> {
    return createBuffers(this.session, sources, options, (buffers) => buffers);
  }

  /** Calls `send` now, and makes all that it sends one bundle, which runs at `time` on the sample clock. */
  at(time: number, send: () => unknown): Scheduled {
    checkNumber('the time of at(), in seconds as server.now counts them', time, -Infinity, LATEST_TIME);
    checkFunction('the second argument of at()', send);
    const { session } = this;
    const bundle = session.schedule(Math.max(0, time), send);
    return { cancel: () => session.cancel(bundle) };
  }

  /** Resolves when every command sent before it is done, but for those that wait for their time. */
  sync(options?: RequestOptions): Promise<void> {
    return this.session.ask(['/sync'], () => {}, options);
  }

  /** What the engine holds, and how hard it works. */
  status(options?: RequestOptions): Promise<ServerStatus> {
    return this.session.ask(['/status'], (status: ServerStatus) => status, options);
  }

  version(options?: RequestOptions): Promise<ServerVersion> {
    return this.session.ask(['/version'], (version: ServerVersion) => version, options);
  }

  /** A snapshot of every node. `formatTree` makes text of it. */
  tree(options?: TreeOptions): Promise<TreeGroup> {
    return this.rootGroup.tree(options);
  }

  /** Load, xruns, late bundles, queue depths and drops. A stock server has only `status`. */
  metrics(): ServerMetrics {
    const { session } = this;
    const engine = session.engine('metrics()', 'Use status() for the load and the counts.');
    return {
      ...engine.metrics(),
      queuedBytes: session.commandQueue.queuedBytes,
      pendingRequests: session.outcomes.size,
    };
  }

  /** With the offline driver: renders the next `seconds`. Calls wait for each other. */
  advance(seconds: number, options?: AdvanceOptions): Promise<Sound> {
    return this.session.offline.advance(seconds, options);
  }

  /** Frees every node and drops every scheduled bundle. Definitions, buffers and buses stay. */
  reset(): Promise<void> {
    return attempt(() => reset(this.session));
  }

  /** Starts a fresh engine with the same options, even after `quit()`. Only the listeners stay. */
  reboot(): Promise<void> {
    return this.#life.reboot();
  }

  /** Ends the engine, or disconnects from one that another program owns. It may be called twice. */
  quit(): Promise<void> {
    return this.#life.quit();
  }

  /** Lets the server keep the process alive, as it does at first. */
  ref(): this {
    this.#life.keepAlive(true);
    return this;
  }

  /** Lets the process exit while the server runs. */
  unref(): this {
    this.#life.keepAlive(false);
    return this;
  }

  /** @internal */
  [inspect.custom](): string {
    return `Server { state: '${this.state}', driver: '${this.info.driver}', sampleRate: ${this.info.sampleRate} }`;
  }

  #allocate(kind: 'audioBuses' | 'controlBuses', channels: number): number {
    this.session.commandQueue.assertOpen();
    return this.session[kind].allocate(checkInteger('the number of channels', channels, 1));
  }

  #permanentGroups(): { root: Group; default: Group } {
    const { session } = this;
    if (this.#groups?.session !== session) {
      const root = new PermanentGroup(session, 0);
      this.#groups = { session, root, default: new PermanentGroup(session, session.defaultGroupId) };
    }
    return this.#groups;
  }
}

/** A server over this transport, once its default group exists. */
export async function startServer(transport: Transport): Promise<Server> {
  const server = new Server(transport);
  await started(server.session);
  return server;
}
