export { commands, formatTree, parseReply } from './commands/index.js';
export type {
  AddAction,
  BufferCopyOptions,
  BufferInfo,
  BufferNormalizeOptions,
  BufferReadOptions,
  BufferWaveOptions,
  BufferWriteOptions,
  Command,
  DoneReply,
  FileRegion,
  NodeInfo,
  Packet,
  RawBundle,
  RawMessage,
  Replies,
  Reply,
  ServerStatus,
  ServerVersion,
  SinePartial,
  SynthReply,
  TreeGroup,
  TreeSynth,
  Trigger,
} from './commands/index.js';
export { ScsynthError, type ErrorCode } from './errors/index.js';
export { AudioBus, Bus, ControlBus, Group, Server, ServerNode, SoundBuffer, Synth } from './server/index.js';
export type {
  AdvanceOptions,
  BufferSource,
  ControlValue,
  ControlValues,
  DefinitionSource,
  GroupOptions,
  NodeEvent,
  Placement,
  RequestOptions,
  SampleData,
  Scheduled,
  ServerEvents,
  ServerInfo,
  ServerMetrics,
  ServerState,
  Sound,
  TraceEvent,
  TreeOptions,
} from './server/index.js';
export { boot, listDevices, type AudioDevice, type BootOptions } from './boot/index.js';
export * from './render/index.js';
export * from './streams/index.js';
