import type { Channel, Tree } from './node.js';

/**
 * Multichannel expansion: calls `make` once for each item of the longest array among `args`, and again inside nested
 * arrays. Shorter arrays wrap around.
 */
export function expand<Leaf = Channel, Made = Channel>(
  args: readonly Tree<Leaf>[],
  make: (leaves: Leaf[]) => Tree<Made>,
): Tree<Made> {
  let size = 0;
  for (const arg of args) if (Array.isArray(arg) && arg.length > size) size = arg.length;
  if (size === 0) return make(args as Leaf[]);
  const made: Tree<Made>[] = [];
  for (let i = 0; i < size; i++)
    made.push(
      expand(
        args.map((arg) => (Array.isArray(arg) ? arg[i % arg.length] : arg)),
        make,
      ),
    );
  return made;
}

export function mapLeaves(tree: Tree, change: (channel: Channel) => Tree): Tree {
  return Array.isArray(tree) ? tree.map((item) => mapLeaves(item, change)) : change(tree);
}

export const itemsOf = (tree: Tree): Tree[] => (Array.isArray(tree) ? tree : [tree]);

export function leavesOf(tree: Tree): Channel[] {
  return Array.isArray(tree) ? tree.flatMap(leavesOf) : [tree];
}

/** Swaps rows and columns. Short rows wrap around. */
export function transpose<T>(rows: readonly (readonly T[])[]): T[][] {
  const length = rows.reduce((longest, row) => Math.max(longest, row.length), 0);
  return Array.from({ length }, (_, i) => rows.map((row) => row[i % row.length]));
}

export function clump<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}

export function wrapExtend<T>(items: readonly T[], length: number): T[] {
  return Array.from({ length }, (_, i) => items[i % items.length]);
}
