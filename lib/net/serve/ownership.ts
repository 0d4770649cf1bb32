import type { ServerAccess } from '../../server/access.js';
import { type CheckedMessage, checkPacket } from '../../commands/index.js';
import { ScsynthError } from '../../errors/index.js';
import { decodeSynthDefs } from '../../synthdef/format/index.js';
import { defaultGroupOf, NODES_PER_CLIENT } from '../shares.js';
import { NAMELESS_NODES, type Partition } from './partition.js';

const ROOT = 0;
const LAST_MADE = -1;
const REPLACE = 4;
const ALLOCATING = new Set(['/b_alloc', '/b_allocRead', '/b_allocReadChannel']);
const CLEARING = new Set(['/g_freeAll', '/g_deepFree', '/n_free']);
const MAX_MISTAKES = 4096;
/** Past this many, the oldest are no longer anybody's. */
const MAX_DEFINITIONS = 65536;

/** What one client has made. */
export class OwnedIds {
  /** While it is logged in. */
  clientId: number | undefined = undefined;
  readonly nodes = new Set<number>();
  lastNode: number | undefined = undefined;
  /** Ids that it tried to take from another, and so believes to be its own. */
  readonly mistaken = { node: new Set<number>(), buffer: new Set<number>() };
}

interface OwnedNode {
  readonly owner: OwnedIds;
  readonly isGroup: boolean;
  parent: number | undefined;
  /** The commands that would make it and are still under way. */
  makers: number;
  isRunning: boolean;
}

export function isNameless(id: number): boolean {
  return id >= NAMELESS_NODES.start && id < NAMELESS_NODES.end;
}

/**
 * Knows who made what, so that a command for "everything" reaches only its sender's things, and so that an id taken by
 * mistake harms nobody. A command that names another's node on purpose works as in scsynth.
 */
export class Ownership {
  /** The buffers that clients have allocated. */
  readonly buffers = new Set<number>();
  readonly #access: ServerAccess;
  readonly #partition: Partition;
  readonly #nodes = new Map<number, OwnedNode>();
  readonly #definitions = new Map<string, OwnedIds>();
  #nextNameless = NAMELESS_NODES.start;

  constructor(access: ServerAccess, partition: Partition) {
    this.#access = access;
    this.#partition = partition;
  }

  /** For a command that would reach everybody's things: what to run in its place. Their failures mean nothing. */
  narrow(message: CheckedMessage, owner: OwnedIds): CheckedMessage[] | undefined {
    const { address, args } = message;
    const make = (...raw: unknown[]): CheckedMessage => checkPacket(raw, this.#access.checkContext)[0].messages[0];
    if (address === '/d_freeAll') {
      const own = [...this.#definitions].filter(([name, by]) => by === owner && !this.#access.definition(name));
      return own.map(([name]) => make('/d_free', name));
    }
    if (!CLEARING.has(address) || !args.some(this.#isCommon)) return undefined;
    // The root group itself cannot be freed, as the engine will say.
    if (address === '/n_free' && !args.includes(this.#access.ids.defaultGroup)) return undefined;
    const isAll = address !== '/n_free' && args.includes(ROOT);
    const ids = [...owner.nodes].filter((id) => {
      const node = this.#nodes.get(id);
      if (node?.owner !== owner || (node.isGroup && address === '/g_deepFree')) return false;
      return isAll || this.#isInside(node, this.#access.ids.defaultGroup);
    });
    const named = args.filter((id) => !this.#isCommon(id));
    if (isAll && owner.clientId !== undefined) named.push(defaultGroupOf(owner.clientId));
    const rest = make(address, ...named);
    this.admit(rest, owner, []);
    return [rest, { ...make('/n_free'), args: ids, kinds: ids.map(() => 'node') }];
  }

  /** Throws if a message would do harm. Else notes what it makes, and adds to `after` what to call when it is over. */
  admit(message: CheckedMessage, owner: OwnedIds, after: (() => void)[]): void {
    const { address, args, kinds } = message;
    const ids = args as number[];
    kinds.forEach((kind, i) => {
      if (kind === 'node') ids[i] = this.#reach(ids[i], owner);
      else if (kind === 'buffer') this.#useBuffer(ids[i], i === 0 ? address : '', owner);
      else if (kind === 'newNode') {
        // The target may be "the node made last", which this one is about to become.
        ids[i + 2] = this.#reach(ids[i + 2], owner);
        ids[i] = this.#make(ids[i], ids[i + 1], ids[i + 2], !address.startsWith('/s_'), owner, after);
      }
    });
    if (address === '/n_run' && ids.some((id, i) => i % 2 === 0 && this.#isCommon(id) && ids[i + 1] === 0)) {
      throw new ScsynthError('PERMISSION_DENIED', "That group holds the application's nodes. Pause one of your own.");
    }
    if (address === '/s_noid') after.push(() => ids.forEach((id) => this.ended(id)));
    if (address === '/d_recv') this.#define(args[0] as Uint8Array, owner);
  }

  /** From `/n_go` and `/n_move`. */
  placed(id: number, parent: number): void {
    const node = this.#nodes.get(id);
    if (node) [node.parent, node.isRunning] = [parent, true];
  }

  ended(id: number): void {
    const node = this.#nodes.get(id);
    if (node) node.isRunning = false;
    this.#forgetIfGone(id);
  }

  readonly #isCommon = (id: unknown): boolean => id === ROOT || id === this.#access.ids.defaultGroup;

  #isInside(node: OwnedNode, group: number): boolean {
    let parent = node.parent;
    for (let steps = 0; steps < 64 && parent !== undefined && parent !== group; steps++) {
      parent = this.#nodes.get(parent)?.parent;
    }
    return parent === group;
  }

  #isAnothers(id: number, owner: OwnedIds): boolean {
    const other = this.#nodes.get(id)?.owner;
    return this.#access.hasNode(id) || (other !== owner && other?.clientId !== undefined);
  }

  #reach(given: number, owner: OwnedIds): number {
    const id = given === LAST_MADE ? owner.lastNode : given;
    if (id !== undefined && !(owner.mistaken.node.has(id) && this.#isAnothers(id, owner))) return id;
    throw new ScsynthError('NODE_NOT_FOUND', `Node ${id ?? given} not found. This client never made it.`);
  }

  #make(given: number, action: number, target: number, isGroup: boolean, owner: OwnedIds, after: (() => void)[]) {
    if (action === REPLACE && this.#isCommon(target)) {
      throw new ScsynthError('PERMISSION_DENIED', `Group ${target} holds the application's nodes. Replace another.`);
    }
    // sclang makes every client's default group, again and again.
    if (isGroup && given % NODES_PER_CLIENT === 1) return given;
    const id = given === LAST_MADE ? this.#nameless() : given;
    owner.lastNode = id;
    if (this.#isAnothers(id, owner) && !(action === REPLACE && target === id)) {
      if (owner.mistaken.node.size < MAX_MISTAKES) owner.mistaken.node.add(id);
      throw new ScsynthError('INVALID_STATE', `duplicate node ID ${id}: another program has it. Use another id.`);
    }
    const most = Math.floor(this.#access.info.maxNodes / 2);
    if (owner.nodes.size >= most) {
      throw new ScsynthError('EXHAUSTED', `too many nodes: one client may have ${most}, half of maxNodes. Free some.`);
    }
    owner.mistaken.node.delete(id);
    const { makers = 0, isRunning = false, owner: earlier } = this.#nodes.get(id) ?? {};
    const parent = action < 2 ? target : this.#nodes.get(target)?.parent;
    earlier?.nodes.delete(id);
    owner.nodes.add(id);
    this.#nodes.set(id, { owner, isGroup, parent, makers: makers + 1, isRunning });
    after.push(() => {
      this.#nodes.get(id)!.makers--;
      this.#forgetIfGone(id);
    });
    return id;
  }

  /** The engine would hide a node that has no id, and it could then not be told from the application's. */
  #nameless(): number {
    for (;;) {
      const id = this.#nextNameless++;
      if (this.#nextNameless === NAMELESS_NODES.end) this.#nextNameless = NAMELESS_NODES.start;
      if (!this.#nodes.has(id)) return id;
    }
  }

  #forgetIfGone(id: number): void {
    const node = this.#nodes.get(id);
    if (!node || node.isRunning || node.makers > 0) return;
    this.#nodes.delete(id);
    node.owner.nodes.delete(id);
  }

  #useBuffer(id: number, address: string, owner: OwnedIds): void {
    const isAllocating = ALLOCATING.has(address);
    if (!isAllocating && address !== '/b_free' && !owner.mistaken.buffer.has(id)) return;
    if (!this.buffers.has(id) && this.#partition.isBufferTaken(id)) {
      owner.mistaken.buffer.add(id);
      throw new ScsynthError('PERMISSION_DENIED', `Buffer ${id} belongs to the application. Use another number.`);
    }
    owner.mistaken.buffer.delete(id);
    if (isAllocating) this.buffers.add(id);
    else if (address === '/b_free') this.buffers.delete(id);
  }

  #define(bytes: Uint8Array, owner: OwnedIds): void {
    for (const { name } of decodeSynthDefs(bytes)) {
      this.#definitions.delete(name);
      this.#definitions.set(name, owner);
    }
    for (const name of this.#definitions.keys()) {
      if (this.#definitions.size <= MAX_DEFINITIONS) break;
      this.#definitions.delete(name);
    }
  }
}
