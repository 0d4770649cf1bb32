import type { OscMessage } from '../osc/types.js';

/** A control's value, or the bus that it follows, such as 'c3' or 'a8'. */
type TreeValue = number | string;

/** A synth in a snapshot of the node tree. */
export interface TreeSynth {
  readonly type: 'synth';
  readonly id: number;
  /** The name of its definition. */
  readonly name: string;
  /** Present when controls were asked for. A string is the bus that the control follows. */
  readonly controls?: Record<string, number | string | (number | string)[]>;
}

/** A group in a snapshot of the node tree, with its children in their order of execution. */
export interface TreeGroup {
  readonly type: 'group';
  readonly id: number;
  readonly children: (TreeGroup | TreeSynth)[];
}

/** The engine names only the first element of an array control, and numbers the rest. */
function parseControls(pairs: readonly TreeValue[]): TreeSynth['controls'] {
  const entries: [string, TreeValue[]][] = [];
  let named: TreeValue[] | undefined;
  for (let i = 0; i < pairs.length; i += 2) {
    if (typeof pairs[i] === 'string') entries.push([pairs[i] as string, (named = [pairs[i + 1]])]);
    else if (named) named.push(pairs[i + 1]);
    else entries.push([String(pairs[i]), [pairs[i + 1]]]);
  }
  return Object.fromEntries(entries.map(([name, values]) => [name, values.length === 1 ? values[0] : values]));
}

/** Reads a `/g_queryTree.reply`. It does not recurse, since groups may be nested to any depth. */
export function parseTree(message: OscMessage): TreeGroup {
  const args = message as readonly unknown[] as readonly number[];
  const root: TreeGroup = { type: 'group', id: args[2], children: [] };
  const open = [{ group: root, size: args[3] }];
  let at = 4;
  while (open.length > 0 && at < args.length) {
    const { group, size } = open[open.length - 1];
    if (group.children.length >= size) {
      open.pop();
      continue;
    }
    const id = args[at++];
    const children = args[at++];
    if (children >= 0) {
      const child: TreeGroup = { type: 'group', id, children: [] };
      group.children.push(child);
      open.push({ group: child, size: children });
    } else if (args[1]) {
      const end = at + 2 + Math.max(0, args[at + 1]) * 2;
      const controls = parseControls(args.slice(at + 2, end));
      group.children.push({ type: 'synth', id, name: String(args[at]), controls });
      at = end;
    } else {
      group.children.push({ type: 'synth', id, name: String(args[at++]) });
    }
  }
  return root;
}

/** Visits a group and all below it, in their order of execution. */
export function walkTree(tree: TreeGroup, visit: (node: TreeGroup | TreeSynth, depth: number) => void): void {
  const waiting: [TreeGroup | TreeSynth, number][] = [[tree, 0]];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const [node, depth] = next;
    visit(node, depth);
    if (node.type === 'group') for (const child of node.children.toReversed()) waiting.push([child, depth + 1]);
  }
}

function formatValue(value: TreeValue | TreeValue[]): string {
  if (Array.isArray(value)) return `[${value.map(formatValue).join(', ')}]`;
  return typeof value === 'number' ? String(Number(value.toPrecision(6))) : value;
}

/** A snapshot of the tree as text: one line for each node, indented by depth. */
export function formatTree(tree: TreeGroup): string {
  const lines: string[] = [];
  walkTree(tree, (node, depth) => {
    const line = `${'  '.repeat(depth)}${node.id} ${node.type === 'group' ? 'group' : node.name}`;
    const controls = Object.entries((node.type === 'synth' && node.controls) || {});
    const text = controls.map(([name, value]) => `${name}: ${formatValue(value)}`).join(', ');
    lines.push(text ? `${line} (${text})` : line);
  });
  return lines.join('\n');
}
