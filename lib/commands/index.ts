export {
  emptyMessage,
  encodePart,
  forEachMessage,
  plainArguments,
  writeMessage,
  type CheckedMessage,
  type CheckedPart,
} from './checked.js';
export type { AddAction, Command, Packet, RawBundle, RawMessage } from './command.js';
export type { BufferReadOptions, BufferWriteOptions, FileRegion } from './constructors/buffers.js';
export type {
  BufferCopyOptions,
  BufferNormalizeOptions,
  BufferWaveOptions,
  SinePartial,
} from './constructors/generators.js';
/** A typed constructor for each command of the engine. */
export * as commands from './constructors/index.js';
export { checkPacket, readEntry } from './check-packet.js';
export { asForeign, isForeign } from './foreign/mark.js';
export { PassedOverNotes } from './foreign/notes.js';
export {
  type BufferInfo,
  type DoneReply,
  type NodeInfo,
  parseReply,
  type Replies,
  type Reply,
  type ServerStatus,
  type ServerVersion,
  type SynthReply,
  type Trigger,
} from './replies.js';
export type { ArgumentKind, CommandSpec, CheckContext } from './spec.js';
export { COMMANDS, findCommand, type CommandAddress } from './table.js';
export { formatTree, type TreeGroup, type TreeSynth } from './tree.js';
