import type { CheckedMessage } from '../commands/index.js';

/** A type tag and a float. */
const VALUE_BYTES = 5;
const TREE_BYTES = 32 * 1024;
const FIRST_COUNT: Record<string, number> = { '/c_getn': 1, '/b_getn': 2, '/s_getn': 2 };

/** About how many bytes a command's answer takes. */
export function replyBytes({ address, args, spec }: CheckedMessage): number {
  if (spec.reply === undefined) return 0;
  if (address === '/g_queryTree') return (TREE_BYTES * args.length) / 2;
  let values = 4 * args.length;
  for (let i = FIRST_COUNT[address] ?? Infinity; i < args.length; i += 2) values += args[i] as number;
  return values * VALUE_BYTES;
}
