import { IGNORED, type ServerAccess } from '../../server/access.js';
import { type CheckedMessage, checkPacket, forEachMessage } from '../../commands/index.js';
import { ScsynthError } from '../../errors/index.js';
import type { TimeTag } from '../../osc/time-tag.js';
import { decodeSynthDefs } from '../../synthdef/format/index.js';
import { defaultGroupOf, NODES_PER_CLIENT } from '../shares.js';
import { MARKER, type OwnedIds, OwnedNodes } from './owned-nodes.js';
import { Partition } from './partition.js';

export type { OwnedIds };

const ROOT = 0;
const LAST_MADE = -1;
const [TAIL, BEFORE, REPLACE] = [1, 2, 4];
const ALLOCATING = new Set(['/b_alloc', '/b_allocRead', '/b_allocReadChannel']);
const CLEARING = new Set(['/g_freeAll', '/g_deepFree', '/n_free']);
const MAX_MISTAKES = 4096;
/** Past this many, the oldest are no longer anybody's. */
const MAX_DEFINITIONS = 65536;
/** Of `maxNodes`. A client that comes back is a new one, so only a limit on all keeps room for the application. */
const [SHARE_OF_ONE, SHARE_OF_ALL] = [1 / 2, 3 / 4];

const ownerships = new WeakMap<ServerAccess, Ownership>();

/** The nodes that a command moves to any other place than the head or the tail of the root group. */
function movedFromRoot(address: string, ids: number[]): number[] {
  if (address === '/n_order') return ids[0] <= TAIL && ids[1] === ROOT ? [] : ids.slice(2);
  if (address === '/n_before' || address === '/n_after') return ids.filter((_, i) => i % 2 === 0);
  if (address === '/g_head' || address === '/g_tail') return ids.filter((_, i) => i % 2 === 1 && ids[i - 1] !== ROOT);
  return [];
}

function denied(group: number, advice: string): ScsynthError {
  return new ScsynthError('PERMISSION_DENIED', `Group ${group} holds the application's nodes. ${advice}`);
}

/** The engine reports bytes that are no definitions, and answers as scsynth does. */
function namesIn(bytes: Uint8Array): string[] {
  try {
    return decodeSynthDefs(bytes).map(({ name }) => name);
  } catch {
    return [];
  }
}

/**
 * Knows who made what, so that a command for "everything" reaches only its sender's things, and so that an id taken by
 * mistake harms nobody. A command that names another's node on purpose works as in scsynth.
 */
export class Ownership {
  readonly nodes: OwnedNodes;
  readonly #access: ServerAccess;
  /** The buffers that clients have allocated. */
  readonly #buffers = new Set<number>();
  /** Those of them that are kept from the application while no port is open. */
  #keptBuffers: number[] = [];
  readonly #definitions = new Map<string, OwnedIds>();
  /** Commands in completion messages that wait for a time, and so outlast the command that holds them. */
  readonly #postponed = new WeakMap<CheckedMessage, TimeTag>();
  #partition: Partition | undefined;

  /** It lasts as long as the engine, since what clients leave behind is still theirs when a port opens again. */
  static of(access: ServerAccess): Ownership {
    if (!ownerships.has(access)) ownerships.set(access, new Ownership(access));
    return ownerships.get(access)!;
  }

  private constructor(access: ServerAccess) {
    this.#access = access;
    this.nodes = new OwnedNodes(access);
  }

  /** Sets ids aside for clients, until `close`. */
  open(maxLogins: number, firstClientId?: number): Partition {
    for (const id of this.#keptBuffers) this.#access.buffers.release(id, 1);
    try {
      this.#partition = new Partition(this.#access, maxLogins, firstClientId);
    } finally {
      this.#keepBuffers();
    }
    this.nodes.open();
    return this.#partition;
  }

  close(): void {
    this.nodes.close();
    this.#partition?.release();
    for (const id of this.#keptBuffers) this.#access.buffers.release(id, 1);
    this.#keepBuffers();
  }

  /** For a command that cannot run as it is: what to run in its place. Their failures mean nothing. */
  narrow(message: CheckedMessage, owner: OwnedIds): CheckedMessage[] | undefined {
    const { address, args } = message;
    if (address === '/s_noid') return this.#hide(args as number[], owner);
    if (address === '/d_freeAll') {
      const own = [...this.#definitions].filter(([name, by]) => by === owner && !this.#access.definition(name));
      return own.map(([name]) => this.#message('/d_free', name));
    }
    if (!CLEARING.has(address)) return undefined;
    this.nodes.freeing();
    const ids = args.map((id) => (id === LAST_MADE ? (owner.lastNode ?? id) : id)) as number[];
    // The root group itself cannot be freed, as the engine will say.
    const groups = ids.filter((id) => this.#isCommon(id) && (address !== '/n_free' || id !== ROOT));
    if (groups.length === 0) return undefined;
    const named = ids.filter((id) => !this.#isCommon(id));
    if (groups.includes(ROOT) && owner.clientId !== undefined) named.push(defaultGroupOf(owner.clientId));
    const rest = this.#message(address, ...named);
    this.admit(rest, owner, []);
    return [rest, this.#naming('/n_free', this.#ownNodesIn(groups, owner, address !== '/g_deepFree'))];
  }

  /** Throws if a message would do harm. Else notes what it makes, and adds to `after` what to call at its end. */
  admit(message: CheckedMessage, owner: OwnedIds, after: (() => void)[]): void {
    const { address, args, kinds, completion } = message;
    const ids = args as number[];
    const time = completion?.time;
    if (time?.isImmediate === false) forEachMessage([completion!], (inner) => this.#postponed.set(inner, time));
    const ownTime = kinds.includes('newNode') ? this.#postponed.get(message) : undefined;
    const atEnd = ownTime ? this.#delay(ownTime, after) : after;
    kinds.forEach((kind, i) => {
      if (kind === 'node') ids[i] = this.#reach(ids[i], owner);
      else if (kind === 'buffer') this.#useBuffer(ids[i], i === 0 ? address : '', owner);
      else if (kind === 'newNode') {
        // The target may be "the node made last", which this one is about to become.
        ids[i + 2] = this.#reach(ids[i + 2], owner);
        ids[i] = this.#make(ids[i], ids[i + 1], ids[i + 2], !address.startsWith('/s_'), owner, atEnd);
      }
    });
    const paused = address === '/n_run' ? ids.filter((_, i) => i % 2 === 0 && !ids[i + 1]) : [];
    for (const id of paused) if (this.#isCommon(id)) throw denied(id, 'Pause one of your own.');
    // Inside another group it would end or pause with that.
    for (const id of movedFromRoot(address, ids)) if (this.#isCommon(id)) throw denied(id, 'Move one of your own.');
    if (address === '/d_recv') this.#define(args[0] as Uint8Array, owner);
  }

  /** A list like `after`, whose calls also wait until the bundles of this time have run. */
  #delay(time: TimeTag, after: (() => void)[]): (() => void)[] {
    const access = this.#access;
    const calls: (() => void)[] = [];
    const done = (): void => calls.forEach((call) => call());
    const follow = (): void => {
      const parts = [{ time, messages: [this.#message('/c_set')] }];
      if (access.isOpen) access.submit(parts, { ...IGNORED, done, abandon: done });
    };
    after.push(() => queueMicrotask(follow));
    return calls;
  }

  #message(...raw: unknown[]): CheckedMessage {
    return checkPacket(raw, this.#access.checkContext)[0].messages[0];
  }

  /** Past the packet check, which limits how many there may be. */
  #naming(address: string, ids: number[]): CheckedMessage {
    return { ...this.#message(address), args: ids, kinds: ids.map(() => 'node') };
  }

  /** Whether it is the application's default group, or holds that. */
  #isCommon(id: number): boolean {
    const { defaultGroup } = this.#access.ids;
    return id === ROOT || id === defaultGroup || this.nodes.ancestorsOf(defaultGroup).has(id);
  }

  /** Leaves out a group that another's node would end with. */
  #ownNodesIn(groups: number[], owner: OwnedIds, withGroups: boolean): number[] {
    const shared = this.nodes.groupsWithOthers(owner);
    return [...owner.nodes].filter((id) => {
      const node = this.nodes.get(id)!;
      if (node.owner !== owner || (node.isGroup && (!withGroups || shared.has(id)))) return false;
      return groups.some((group) => group === ROOT || this.nodes.ancestorsOf(id).has(group));
    });
  }

  /** Follows each synth to the id that the engine gives it, so that it still counts as its maker's. */
  #hide(given: number[], owner: OwnedIds): CheckedMessage[] | undefined {
    const ids = given.map((id) => this.#reach(id, owner));
    const isSynth = (id: number): boolean => this.nodes.get(id)?.isGroup === false;
    if (!ids.some(isSynth)) return undefined;
    return ids.flatMap((id) => {
      const hide = this.#naming('/s_noid', [id]);
      return isSynth(id)
        ? [this.#message('/g_new', MARKER, BEFORE, id), hide, this.#naming('/n_free', [MARKER])]
        : hide;
    });
  }

  #isAnothers(id: number, owner: OwnedIds): boolean {
    if (this.#access.hasNode(id) || id === MARKER) return true;
    const node = this.nodes.get(id);
    if (!node || node.owner === owner) return false;
    return node.owner === undefined || node.owner.clientId !== undefined;
  }

  #reach(given: number, owner: OwnedIds): number {
    const id = given === LAST_MADE ? owner.lastNode : given;
    if (id !== undefined && !(owner.mistaken.node.has(id) && this.#isAnothers(id, owner))) return id;
    throw new ScsynthError('NODE_NOT_FOUND', `Node ${id ?? given} not found. This client never made it.`);
  }

  #make(given: number, action: number, target: number, isGroup: boolean, owner: OwnedIds, after: (() => void)[]) {
    if (action === REPLACE && this.#isCommon(target)) throw denied(target, 'Replace another.');
    if (given === this.#access.ids.defaultGroup && !(isGroup && action <= TAIL && target === ROOT)) {
      throw denied(given, 'Use another id.');
    }
    // sclang makes every client's default group, again and again.
    if (isGroup && given % NODES_PER_CLIENT === 1 && given < defaultGroupOf(this.#partition!.shares)) return given;
    const id = given === LAST_MADE ? this.nodes.namelessId() : given;
    owner.lastNode = id;
    if (this.#isAnothers(id, owner) && !(action === REPLACE && target === id)) {
      if (owner.mistaken.node.size < MAX_MISTAKES) owner.mistaken.node.add(id);
      throw new ScsynthError('INVALID_STATE', `duplicate node ID ${id}: another program has it. Use another id.`);
    }
    this.#checkRoom(owner);
    owner.mistaken.node.delete(id);
    const parent = action <= TAIL ? target : this.nodes.get(target)?.parent;
    after.push(this.nodes.expect(id, { owner, isGroup, parent }));
    return id;
  }

  #checkRoom(owner: OwnedIds): void {
    const { maxNodes } = this.#access.info;
    const [ofOne, ofAll] = [Math.floor(maxNodes * SHARE_OF_ONE), Math.floor(maxNodes * SHARE_OF_ALL)];
    if (owner.nodeCount < ofOne && this.nodes.ownedCount < ofAll) return;
    const limit =
      owner.nodeCount >= ofOne ? `one client may have ${ofOne}, half` : `all clients may have ${ofAll}, three quarters`;
    throw new ScsynthError('EXHAUSTED', `too many nodes: ${limit} of maxNodes. Free some.`);
  }

  #keepBuffers(): void {
    this.#keptBuffers = [...this.#buffers].filter((id) => this.#access.buffers.claim(id, 1));
  }

  #useBuffer(id: number, address: string, owner: OwnedIds): void {
    const isAllocating = ALLOCATING.has(address);
    if (!isAllocating && address !== '/b_free' && !owner.mistaken.buffer.has(id)) return;
    if (!this.#buffers.has(id) && this.#partition!.isBufferTaken(id) && !this.#keptBuffers.includes(id)) {
      owner.mistaken.buffer.add(id);
      throw new ScsynthError('PERMISSION_DENIED', `Buffer ${id} belongs to the application. Use another number.`);
    }
    owner.mistaken.buffer.delete(id);
    if (isAllocating) this.#buffers.add(id);
    else if (address === '/b_free') this.#buffers.delete(id);
  }

  #define(bytes: Uint8Array, owner: OwnedIds): void {
    for (const name of namesIn(bytes)) {
      this.#definitions.delete(name);
      this.#definitions.set(name, owner);
    }
    for (const name of this.#definitions.keys()) {
      if (this.#definitions.size <= MAX_DEFINITIONS) break;
      this.#definitions.delete(name);
    }
  }
}
