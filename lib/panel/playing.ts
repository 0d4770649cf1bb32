import { walkTree } from '../commands/tree.js';
import type { Server } from '../server/index.js';

/** Past this many synths, listing them would take the audio thread too long, so they are only counted. */
const MAX_LISTED_SYNTHS = 2000;
const MAX_NAMES = 30;
const MASTER = /^node-scsynth:master/;

/** The names of the definitions that play, each with its number of synths, commonest first. */
export async function whatPlays(server: Server, synths = 0): Promise<[name: string, count: number][]> {
  if (synths > MAX_LISTED_SYNTHS) return [['Synths', synths]];
  if (synths === 0) return [];
  const tree = await server.tree({ timeout: 1 }).catch(() => undefined);
  const counts = new Map<string, number>();
  const count = (name: string): unknown => counts.set(name, (counts.get(name) ?? 0) + 1);
  if (tree) walkTree(tree, (node) => node.type === 'synth' && !MASTER.test(node.name) && count(node.name));
  return [...counts].sort(([a, ofA], [b, ofB]) => ofB - ofA || a.localeCompare(b)).slice(0, MAX_NAMES);
}
