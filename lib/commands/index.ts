export { encodePart, forEachMessage, writeMessage, type CheckedMessage, type CheckedPart } from './checked.js';
export type { AddAction, Command, Packet, RawBundle, RawMessage } from './command.js';
export type { FileRegion, ReadOptions, WriteOptions } from './constructors/buffers.js';
export type { CopyOptions, NormalizeOptions, SinePartial, WaveOptions } from './constructors/generators.js';
/** A typed constructor for each command of the engine. */
export * as commands from './constructors/index.js';
export { checkPacket } from './gate.js';
export {
  parseReply,
  type BufferInfo,
  type Done,
  type NodeInfo,
  type Replies,
  type Reply,
  type Status,
  type SynthReply,
  type Trigger,
  type Version,
} from './replies.js';
export type { ArgumentKind, CommandSpec, GateContext } from './spec.js';
export { COMMANDS, findCommand, type CommandAddress } from './table.js';
export { formatTree, type TreeGroup, type TreeSynth } from './tree.js';
