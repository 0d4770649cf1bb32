import { addActionNumber } from '../../commands/command.js';
import type { TreeGroup } from '../../commands/index.js';
import { checkOptions, invalidArgument, ScsynthError } from '../../errors/index.js';
import { ControlTable } from '../definitions/control-table.js';
import { type Placement, PLACEMENT_OPTIONS, ServerNode, targetId } from './node.js';
import { type RequestOptions, splitOptions } from '../protocol/deadlines.js';
import { attempt } from '../../async/promises.js';
import type { Session } from '../session/session.js';

/** Where a group goes, and of which kind it is. */
export interface GroupOptions extends Placement {
  /** Lets supernova run its children at the same time. scsynth runs them in order regardless. */
  readonly parallel?: boolean;
}

/** Options of `tree`. */
export interface TreeOptions extends RequestOptions {
  /** Includes the values of each synth's controls. */
  readonly controls?: boolean;
}

/** Nodes that run in order, and that take commands together. */
export class Group extends ServerNode {
  /** @internal */
  constructor(session: Session, id: number) {
    super(session, id, ControlTable.open);
  }

  get isGroup(): true {
    return true;
  }

  /** Frees all that it holds. */
  freeAll(): void {
    this.command(['/g_freeAll', this.id]);
  }

  /** Frees the synths at every depth, and keeps the groups. */
  deepFree(): void {
    this.command(['/g_deepFree', this.id]);
  }

  /** A snapshot of all that it holds. `formatTree` makes text of it. */
  tree(options: TreeOptions = {}): Promise<TreeGroup> {
    return attempt(() => {
      const [{ controls = false }, wait] = splitOptions('tree', options, ['controls']);
      return this.ask(['/g_queryTree', this.id, controls], (tree: TreeGroup) => tree, wait);
    });
  }
}

/** The root group and the default group, which last as long as the engine. */
export class PermanentGroup extends Group {
  constructor(session: Session, id: number) {
    super(session, id);
    if (session.hasEnded) this.noticeEnd();
    else this.noticeRunning(true);
    session.endListeners.add(() => this.noticeEnd());
  }

  override free(): void {
    const name = this.id === 0 ? 'root' : 'default';
    throw new ScsynthError('INVALID_STATE', `The ${name} group cannot be freed. Use freeAll() to empty it.`);
  }

  override freeAll(): void {
    if (!this.#isLiveRoot()) return super.freeAll();
    this.session.keptGroups.keepThrough(() => super.freeAll());
    this.session.makeDefaultGroup();
  }

  override deepFree(): void {
    if (this.#isLiveRoot()) this.session.keptGroups.keepThrough(() => super.deepFree());
    else super.deepFree();
  }

  #isLiveRoot(): boolean {
    return this.id === 0 && this.session.isOpen;
  }
}

export function startGroup(session: Session, options: GroupOptions): Group {
  session.commandQueue.assertOpen();
  checkOptions('group', options, [...PLACEMENT_OPTIONS, 'parallel']);
  const action = addActionNumber(options.addAction);
  const target = targetId(session, options.target, action);
  const group = new Group(session, session.nodes.nextId());
  session.post([options.parallel ? '/p_new' : '/g_new', group.id, action, target]);
  group.track(action, target);
  return group;
}

export function orderNodes(session: Session, nodes: readonly ServerNode[], placement: Placement): void {
  checkOptions('order', placement, PLACEMENT_OPTIONS);
  if (!Array.isArray(nodes) || !nodes.every((node) => node instanceof ServerNode)) {
    throw invalidArgument('order', 'an array of synths and groups', nodes);
  }
  const action = addActionNumber(placement.addAction);
  const target = targetId(session, placement.target, action);
  const ids = nodes.filter((node) => node.state !== 'ended').map((node) => node.idIn(session));
  if (ids.length > 0) session.post(['/n_order', action, target, ...ids]);
  for (const node of nodes) if (node.state !== 'ended') node.placed(action, target);
}
