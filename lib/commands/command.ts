import { invalidArgument } from '../errors/index.js';
import type { OscArgument, OscMessage } from '../osc/types.js';
import type { TimeTag } from '../osc/time-tag.js';
import { encodePart, plainArguments } from './checked.js';
import { checkPacket } from './check-packet.js';
import { MAX_INT32 } from './limits.js';
import type { Replies } from './replies.js';
import type { CheckContext } from './spec.js';
import type { CommandAddress, COMMANDS } from './table.js';

declare const replyType: unique symbol;

/** A checked OSC message. Its type tells `request` what the reply will be. */
export type Command<Reply = void> = OscMessage & { readonly [replyType]?: () => Reply };

/** A message as scsynth takes it: the address may be a command number, and a completion message may come last. */
export type RawMessage = readonly [
  address: string | number,
  ...args: (OscArgument | URL | Float32Array | RawBundle | RawMessage | undefined)[],
];

/** Packets that take effect together, at a time tag's time or at once. */
export interface RawBundle {
  readonly time?: TimeTag | Date | number;
  readonly packets: readonly Packet[];
}

/** Anything that can be sent to a server. */
export type Packet = RawMessage | RawBundle | Uint8Array;

/** What a command answers, by its address. */
export type ReplyTo<Address extends CommandAddress> = (typeof COMMANDS)[Address] extends {
  reply: infer Reply extends keyof Replies;
}
  ? Replies[Reply]
  : void;

/** Where a node goes, relative to its target. */
export type AddAction = 'head' | 'tail' | 'before' | 'after' | 'replace';

const ADD_ACTIONS = new Map<unknown, number>();
for (const names of [
  ['head', 'tail', 'before', 'after', 'replace'],
  ['addToHead', 'addToTail', 'addBefore', 'addAfter', 'addReplace'],
  [0, 1, 2, 3, 4],
]) {
  names.forEach((name, number) => ADD_ACTIONS.set(name, number));
}

/** The engine's number for an add action. It also takes that number, and sclang's name. */
export function addActionNumber(action: unknown = 'head'): number {
  const number = ADD_ACTIONS.get(action);
  if (number !== undefined) return number;
  throw invalidArgument('addAction', "one of 'head', 'tail', 'before', 'after', 'replace'", action);
}

/** Sizes of tables are checked when a command is sent, since only a server knows them. */
const ANY_ENGINE: CheckContext = { buffers: MAX_INT32, controlBuses: MAX_INT32, audioBuses: MAX_INT32 };

/** Checks a command against the table. The result is plain OSC, with its completion message as a blob. */
export function command<Address extends CommandAddress>(
  address: Address,
  args: readonly unknown[] = [],
  completion?: Packet,
): Command<ReplyTo<Address>> {
  const input = completion === undefined ? [address, ...args] : [address, ...args, completion];
  const [checked] = checkPacket(input, ANY_ENGINE)[0].messages;
  return [address, ...plainArguments(checked, (part) => encodePart(part).slice())];
}
