export { commands, formatTree, parseReply } from './commands/index.js';
export type {
  AddAction,
  BufferInfo,
  Command,
  CopyOptions,
  Done,
  FileRegion,
  NodeInfo,
  NormalizeOptions,
  Packet,
  RawBundle,
  RawMessage,
  ReadOptions,
  Replies,
  Reply,
  SinePartial,
  Status,
  SynthReply,
  TreeGroup,
  TreeSynth,
  Trigger,
  Version,
  WaveOptions,
  WriteOptions,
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
  RenderedAudio,
  RequestOptions,
  SampleData,
  Scheduled,
  ServerEvents,
  ServerInfo,
  ServerMetrics,
  ServerState,
  TraceEvent,
  TreeOptions,
} from './server/index.js';
export { boot, listDevices, type AudioDevice, type BootOptions } from './boot/index.js';
export * from './render/index.js';
export * from './streams/index.js';
