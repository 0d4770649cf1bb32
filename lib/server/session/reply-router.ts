import { parseAs, parseSynthReply } from '../../commands/replies.js';
import { type TreeGroup, walkTree } from '../../commands/tree.js';
import type { ScsynthError } from '../../errors/index.js';
import { decodeEngineMessage } from '../../osc/decode.js';
import type { OscMessage } from '../../osc/types.js';
import { stringWords } from '../../osc/writer.js';
import { failureError, type NodeEvent, type Reporter } from '../protocol/events.js';
import { type Outcomes, RACE_TAG } from '../protocol/outcomes.js';
import { throwLater } from '../../async/promises.js';
import type { CommandQueue } from '../protocol/command-queue.js';
import type { NodeInfos } from '../protocol/request.js';
import type { Scheduler } from '../protocol/scheduler.js';
import type { KeptGroups } from './kept-groups.js';
import type { NodeTable } from './node-table.js';
import type { DeviceEvent, Failure, TransportListener } from '../protocol/transport.js';

const [N_G, GO] = stringWords('/n_go');
const [N_E, END] = stringWords('/n_end');
const [THREE_INTS, TWO_MORE_INTS] = stringWords(',iiiii');
/** A node notice's address takes two words, and its type tags two for a synth or three for a group. */
const SYNTH_NOTICE_BYTES = 36;

const NODE_EVENTS = new Map<string, NodeEvent['type']>([
  ['/n_go', 'started'],
  ['/n_end', 'ended'],
  ['/n_off', 'paused'],
  ['/n_on', 'resumed'],
  ['/n_move', 'moved'],
]);

function wordAt(bytes: Buffer, at: number): number {
  return (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
}

/** Gets a notice as bytes, which are valid only during the call. */
export type NoticeListener = (bytes: Buffer, start: number, end: number) => void;

interface ReplyTargets {
  readonly events: Reporter;
  readonly outcomes: Outcomes;
  readonly nodes: NodeTable;
  readonly keptGroups: KeptGroups;
  readonly nodeInfos: NodeInfos;
  readonly scheduler: Scheduler;
  readonly commandQueue: CommandQueue;
  readonly noticeListeners: ReadonlySet<NoticeListener>;
  readonly now: number;
  readonly defaultGroupId: number;
  hasDefaultGroup: boolean;
  deviceLoss: string | undefined;
  ask(message: readonly unknown[], pick: (reply: never) => void): Promise<void>;
}

/** Routes all that the engine says to nodes, promises and events. It decodes only what somebody listens for. */
export class ReplyRouter implements TransportListener {
  readonly #session: ReplyTargets;
  readonly #onClosed: (error?: ScsynthError) => void;

  constructor(session: ReplyTargets, onClosed: (error?: ScsynthError) => void) {
    this.#session = session;
    this.#onClosed = onClosed;
  }

  reply(tag: number, bytes: Buffer, start: number, end: number): void {
    if (tag > 0) this.#session.outcomes.get(tag)?.reply(bytes, start, end);
    if (this.#wantsMessages()) this.#announce(decodeEngineMessage(bytes, start, end));
  }

  notice(bytes: Buffer, start: number, end: number): void {
    const { events, noticeListeners } = this.#session;
    // SendReply may borrow any address, but its third argument is never an integer.
    const isOfNode = end - start >= SYNTH_NOTICE_BYTES && wordAt(bytes, start + 8) === THREE_INTS;
    const isKnown = isOfNode && this.#startOrEnd(bytes, start);
    if (noticeListeners.size > 0) this.#forward(bytes, start, end);
    const isWanted = isOfNode ? !isKnown || events.wants('node') : events.wants('trigger') || events.wants('reply');
    if (!isWanted && !this.#wantsMessages()) return;
    const message = decodeEngineMessage(bytes, start, end);
    if (isOfNode) this.#nodeNotice(message);
    else if (typeof message[1] === 'number') this.#fromSynth(message);
    this.#announce(message);
  }

  fail(tag: number, failure: Failure): void {
    const { events, nodes, outcomes } = this.#session;
    if (tag === RACE_TAG && failure.code === 'NODE_NOT_FOUND') return;
    const outcome = tag > 0 ? outcomes.get(tag) : undefined;
    const { address, message, buffer, unbornNode, muted } = failure;
    const error = outcome && unbornNode === undefined ? undefined : failureError(failure);
    const isTold = unbornNode !== undefined && nodes.failed(unbornNode, error!);
    if (outcome) outcome.fail(failure);
    else if (!muted && (!isTold || events.wants('fail'))) events.fail(error!);
    if (!muted && this.#wantsMessages())
      this.#announce(['/fail', address, message, ...(buffer === undefined ? [] : [buffer])]);
  }

  done(tag: number): void {
    this.#session.outcomes.take(tag)?.done();
  }

  cleared(tag: number): void {
    this.#session.scheduler.cleared(tag);
  }

  log(line: string): void {
    this.#session.events.emit('log', line);
  }

  event(event: DeviceEvent): void {
    const { type, ...details } = event;
    if (event.type === 'drop' && event.notices > 0) this.#readTreeAgain();
    if (event.type === 'deviceLost') this.#session.deviceLoss = event.reason;
    if (type === 'deviceRestored') this.#session.deviceLoss = undefined;
    if (type === 'deviceRestored') this.#session.events.emit(type);
    else this.#session.events.emit(type, details as never);
  }

  drain(): void {
    this.#session.commandQueue.drained();
  }

  closed(error?: ScsynthError): void {
    this.#onClosed(error);
  }

  /** The two notices that every note brings, read in place. */
  #startOrEnd(bytes: Buffer, start: number): boolean {
    const first = wordAt(bytes, start);
    const second = wordAt(bytes, start + 4);
    const isStart = first === N_G && second === GO;
    if (!isStart && !(first === N_E && second === END)) return false;
    const session = this.#session;
    const id = wordAt(bytes, start + (wordAt(bytes, start + 12) === TWO_MORE_INTS ? 16 : 20));
    if (id === session.defaultGroupId) session.hasDefaultGroup = isStart;
    else if (isStart) session.nodes.started(id);
    else session.nodes.ended(id);
    if (!isStart) session.keptGroups.noticeEnd(id);
    return true;
  }

  #nodeNotice(message: OscMessage): void {
    const { events, nodeInfos, nodes } = this.#session;
    const type = NODE_EVENTS.get(message[0]);
    if (type === 'paused' || type === 'resumed') nodes.get(message[1] as number)?.noticeRunning(type === 'resumed');
    if (message[0] === '/n_info' && nodeInfos.isWanted) nodeInfos.add(message);
    if (type !== undefined && events.wants('node')) events.emit('node', { type, ...parseAs('/n_info', message) });
  }

  #fromSynth(message: OscMessage): void {
    const { events } = this.#session;
    if (message[0] === '/tr' && message.length === 4) events.emit('trigger', parseAs('/tr', message));
    else if (events.wants('reply')) events.emit('reply', parseSynthReply(message));
  }

  #forward(bytes: Buffer, start: number, end: number): void {
    for (const listener of this.#session.noticeListeners) {
      try {
        listener(bytes, start, end);
      } catch (error) {
        throwLater(error);
      }
    }
  }

  #wantsMessages(): boolean {
    const { events } = this.#session;
    return events.wants('message') || events.wants('trace');
  }

  #announce(message: OscMessage): void {
    const { events } = this.#session;
    if (events.wants('trace')) events.emit('trace', { direction: 'receive', message });
    events.emit('message', message);
  }

  /** After lost notices, settles each node that should have started by what the tree really holds. */
  #readTreeAgain(): void {
    const session = this.#session;
    const { now } = session;
    const doubtful = session.nodes.all().filter((node) => node.startsAt < now);
    const settle = (tree: TreeGroup): void => {
      const present = new Set<number>();
      walkTree(tree, ({ id }) => present.add(id));
      session.hasDefaultGroup = present.has(session.defaultGroupId);
      for (const node of doubtful) {
        if (node.state !== 'ended' && !present.has(node.id)) session.nodes.ended(node.id);
        else if (node.state === 'pending') node.noticeRunning(true);
      }
    };
    session.ask(['/g_queryTree', 0], settle).catch((error: ScsynthError) => {
      if (error.code !== 'SERVER_QUIT') session.events.fail(error);
    });
  }
}
