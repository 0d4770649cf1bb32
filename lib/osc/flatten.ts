import { checkNesting } from './encode.js';
import { TimeTag } from './time-tag.js';

/** A bundle's own time and its elements; nothing for a message. */
export type OpenBundle<Packet> = (packet: Packet, depth: number) => [TimeTag, Iterable<Packet>] | undefined;

function laterOf(outer: TimeTag, inner: TimeTag): TimeTag {
  if (inner.isImmediate || outer.isImmediate) return inner.isImmediate ? outer : inner;
  return (inner.seconds - outer.seconds || inner.fraction - outer.fraction) > 0 ? inner : outer;
}

/** Visits each message of nested bundles with its time. An inner bundle never runs before the one that holds it. */
export function flattenBundle<Packet>(
  packet: Packet,
  open: OpenBundle<Packet>,
  visit: (message: Packet, time: TimeTag, depth: number) => void,
  depth = 0,
  outer = TimeTag.immediately,
): void {
  const bundle = open(packet, depth);
  if (!bundle) return visit(packet, outer, depth - 1);
  checkNesting('Bundles', depth);
  const time = laterOf(outer, bundle[0]);
  for (const element of bundle[1]) flattenBundle(element, open, visit, depth + 1, time);
}
