import { IGNORED, type ServerAccess } from '../../server/access.js';
import { checkPacket } from '../../commands/index.js';
import { parseAs } from '../../commands/replies.js';
import { type TreeGroup, walkTree } from '../../commands/tree.js';
import { decodeEngineMessage } from '../../osc/decode.js';
import { NAMELESS_NODES } from './partition.js';

/** The address and the type tags of a node notice. */
const NOTICE_HEAD = /^\/n_(go|end|move|on|off)\0+,iiiii(ii)?\0/;
/**
 * The id of a group that stands before a synth while that gives up its id. The group's two notices name the node after
 * it, and so tell the synth's old id and its new one.
 */
export const MARKER = NAMELESS_NODES.end - 1;
const REREAD_MS = 100;
/** A larger tree is read less often, since that takes the audio thread's time. */
const REREAD_MS_PER_NODE = 0.1;

/** What one client has made. */
export class OwnedIds {
  /** While it is logged in. */
  clientId: number | undefined = undefined;
  /** Those that run, and those that its commands under way would make. */
  readonly nodes = new Set<number>();
  /** How many nodes it holds or is about to. An id can stand for several, if each but the last gives it up. */
  nodeCount = 0;
  lastNode: number | undefined = undefined;
  /** Ids that it tried to take from another, and so believes to be its own. */
  readonly mistaken = { node: new Set<number>(), buffer: new Set<number>() };
}

export interface KnownNode {
  /** Absent for a node of the application. */
  readonly owner: OwnedIds | undefined;
  readonly isGroup: boolean;
  parent: number | undefined;
}

interface ExpectedNode extends KnownNode {
  /** The commands that would make it and are still under way. */
  readonly makers: number;
}

export function isNameless(id: number): boolean {
  return id >= NAMELESS_NODES.start && id < NAMELESS_NODES.end;
}

/** The engine's node tree as its notices tell it, with the client that made each node. */
export class OwnedNodes {
  /** How many nodes all clients hold together, those that have left included. */
  ownedCount = 0;
  readonly #access: ServerAccess;
  readonly #running = new Map<number, KnownNode>();
  readonly #expected = new Map<number, ExpectedNode>();
  /** Clients' synths that have given up their ids, by the engine's own. No notice tells of their end. */
  readonly #hidden = new Set<number>();
  /** The node that followed the marker when that was made. */
  #marked = 0;
  #nextNameless = NAMELESS_NODES.start;
  #isReading = false;
  #mustReadAgain = false;
  #isOpen = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(access: ServerAccess) {
    this.#access = access;
  }

  /** Call when the notices begin to come. */
  open(): void {
    this.#isOpen = true;
    this.readTree();
  }

  close(): void {
    this.#isOpen = false;
  }

  /** The node that has this id or else, if there is none, the one that is about to. */
  get(id: number): KnownNode | undefined {
    return this.#running.get(id) ?? this.#expected.get(id);
  }

  /** From its group up to the root. */
  ancestorsOf(id: number): Set<number> {
    const ancestors = new Set<number>();
    for (let at = this.get(id)?.parent; at !== undefined && !ancestors.has(at); at = this.get(at)?.parent) {
      ancestors.add(at);
    }
    return ancestors;
  }

  /** The groups that hold, at any depth, a node that this client did not make. */
  groupsWithOthers(owner: OwnedIds): Set<number> {
    const groups = new Set<number>();
    for (const node of this.#running.values()) {
      if (node.owner === owner) continue;
      for (let at = node.parent; at !== undefined && !groups.has(at); at = this.get(at)?.parent) groups.add(at);
    }
    return groups;
  }

  /** Notes a command that would make a node. Gives the function to call when it is over. */
  expect(id: number, node: KnownNode & { owner: OwnedIds }): () => void {
    const earlier = this.#expected.get(id);
    const repeats = node.owner.nodes.has(id) ? 1 : 0;
    this.#count(node.owner, repeats);
    this.#change(this.#expected, id, { ...node, makers: (earlier?.makers ?? 0) + 1 });
    return () => {
      this.#count(node.owner, -repeats);
      const latest = this.#expected.get(id)!;
      this.#change(this.#expected, id, latest.makers > 1 ? { ...latest, makers: latest.makers - 1 } : undefined);
    };
  }

  /** An id for a node that was asked for with none. The engine's own would bring no notices. */
  namelessId(): number {
    for (;;) {
      const id = this.#nextNameless++;
      if (this.#nextNameless === MARKER) this.#nextNameless = NAMELESS_NODES.start;
      if (!this.get(id)) return id;
    }
  }

  /** Takes any notice. Gives the id of its node, if it is about one. */
  hear(bytes: Buffer, start: number): number | undefined {
    const [, kind, isGroup] = NOTICE_HEAD.exec(bytes.toString('latin1', start, start + 20)) ?? [];
    if (!kind) return undefined;
    const at = start + (isGroup ? 20 : 16);
    const id = bytes.readInt32BE(at);
    if (id === MARKER) this.#hearMarker(kind, bytes.readInt32BE(at + 12));
    else if (kind === 'end') this.#change(this.#running, id, undefined);
    else this.#place(id, bytes.readInt32BE(at + 4), Boolean(isGroup));
    return id;
  }

  /** Asks the engine for what no notice has told. */
  readTree(): void {
    const access = this.#access;
    this.#mustReadAgain = this.#isReading;
    if (this.#isReading || !this.#isOpen || !access.isOpen) return;
    this.#isReading = true;
    const reply = (bytes: Buffer, start: number, end: number): void =>
      this.#adopt(parseAs('/g_queryTree.reply', decodeEngineMessage(bytes, start, end)));
    const done = (): void => {
      this.#isReading = false;
      if (this.#mustReadAgain) queueMicrotask(() => this.readTree());
      else this.#watchHidden();
    };
    const query = checkPacket(['/g_queryTree', 0, 0], access.checkContext);
    access.outsideBundle(() => access.submit(query, { ...IGNORED, reply, done }));
  }

  /** Call when a command that frees nodes is about to be sent. */
  freeing(): void {
    if (this.#hidden.size > 0) queueMicrotask(() => this.readTree());
  }

  #place(id: number, parent: number, isGroup: boolean): void {
    const node = this.#running.get(id);
    if (node) node.parent = parent;
    else this.#change(this.#running, id, { owner: this.#expected.get(id)?.owner, isGroup, parent });
  }

  #hearMarker(kind: string, next: number): void {
    if (kind === 'go') return void (this.#marked = next);
    const oldId = this.#marked;
    const node = this.#running.get(oldId);
    if (!node || next === oldId) return;
    this.#change(this.#running, oldId, undefined);
    if (!node.owner) return;
    this.#change(this.#running, next, node);
    this.#hidden.add(next);
    this.#watchHidden();
  }

  #watchHidden(): void {
    if (this.#hidden.size === 0 || this.#timer) return;
    const read = (): void => {
      this.#timer = undefined;
      this.readTree();
    };
    this.#timer = setTimeout(read, REREAD_MS + this.#running.size * REREAD_MS_PER_NODE).unref();
  }

  #adopt(tree: TreeGroup): void {
    const gone = new Set(this.#running.keys());
    walkTree(tree, (group) => {
      if (group.type !== 'group') return;
      for (const { id, type } of group.children) {
        if (gone.delete(id) || id >= 0) this.#place(id, group.id, type === 'group');
      }
    });
    for (const id of gone) {
      this.#hidden.delete(id);
      this.#change(this.#running, id, undefined);
    }
  }

  /** Sets or removes an entry, and keeps the clients' counts in step. */
  #change<Node extends KnownNode>(nodes: Map<number, Node>, id: number, node: Node | undefined): void {
    const before = nodes.get(id)?.owner;
    if (node) nodes.set(id, node);
    else nodes.delete(id);
    for (const owner of [before, node?.owner]) {
      if (!owner) continue;
      const { size } = owner.nodes;
      if (this.#running.get(id)?.owner === owner || this.#expected.get(id)?.owner === owner) owner.nodes.add(id);
      else owner.nodes.delete(id);
      this.#count(owner, owner.nodes.size - size);
    }
  }

  #count(owner: OwnedIds, change: number): void {
    owner.nodeCount += change;
    this.ownedCount += change;
  }
}
