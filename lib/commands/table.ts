import * as f from './fields.js';
import * as rules from './rules.js';
import type { CommandSpec, Signature } from './spec.js';

const amplitude = f.float('amplitude');
const frequency = f.float('frequency');
const peak = f.float('peak', { default: 1 });

/** The `/b_gen` routines of the core plugins. */
const GENERATORS = new Map<string, Signature>([
  ['sine1', { fields: [f.waveFlags], repeat: [amplitude] }],
  ['sine2', { fields: [f.waveFlags], repeat: [frequency, amplitude] }],
  ['sine3', { fields: [f.waveFlags], repeat: [frequency, amplitude, f.float('phase')] }],
  ['cheby', { fields: [f.waveFlags], repeat: [amplitude] }],
  ['normalize', { fields: [peak] }],
  ['wnormalize', { fields: [peak] }],
  [
    'copy',
    {
      fields: [
        f.bufferStart,
        f.sourceBuffer,
        { ...f.bufferStart, name: 'source frame' },
        { ...f.frameCount, stockDefault: 0 },
      ],
    },
  ],
  ['PreparePartConv', { fields: [f.sourceBuffer, f.int('FFT size', { min: 8, max: 2 ** 18 })], rule: rules.fftSize }],
]);

const job = { async: true, reply: '/done' } as const;
const jobWithCompletion = { ...job, completion: true } as const;
const newSynth = { fields: [f.definitionName, ...f.newNode], rule: rules.placement };
const newGroups = { repeat: f.newNode, repeatRule: rules.placement };
const controlRanges = { repeat: [f.control, f.controlCount], counted: f.value };
const controlBusRange = rules.busRange('controlBuses', 0);
const allocRead = [f.buffer, f.path, f.fileStart, f.frameCount];
const read = [...allocRead, f.bufferStart, f.leaveOpen];

/** Every command, described once. The constructors, the packet check and the matching of replies all read this. */
export const COMMANDS = {
  '/none': { number: 0, noOperation: true },
  '/nrt_end': { noOperation: true },
  '/notify': { number: 1, fields: [f.int('flag'), f.int('client id', { optional: true, stockDefault: -1 })], ...job },
  '/status': { number: 2, async: true, reply: '/status.reply' },
  '/quit': { number: 3, ...job },
  '/cmd': { number: 4, fields: [f.commandName], repeat: [f.anything] },
  '/dumpOSC': { number: 39, fields: [f.int('mode', { min: 0, max: 3 })] },
  '/clearSched': { number: 51 },
  '/sync': { number: 52, fields: [f.int('id', { default: 0 })], async: true, reply: '/synced' },
  '/error': { number: 58, fields: [f.int('mode', { min: -2, max: 1 })] },
  '/version': { number: 64, reply: '/version.reply' },
  '/rtMemoryStatus': { number: 65, reply: '/rtMemoryStatus.reply' },

  '/d_recv': { number: 5, fields: [{ name: 'definitions', kind: 'definitions' }], ...jobWithCompletion },
  '/d_load': { number: 6, fields: [f.path], ...jobWithCompletion },
  '/d_loadDir': { number: 7, fields: [f.path], ...jobWithCompletion },
  '/d_freeAll': { number: 8 },
  '/d_free': { number: 53, repeat: [f.definitionName] },

  '/n_trace': { number: 10, repeat: [f.node] },
  '/n_free': { number: 11, repeat: [f.node] },
  '/n_run': { number: 12, repeat: [f.node, f.int('run flag')] },
  '/n_set': { number: 15, fields: [f.node], repeat: [f.control, f.values] },
  '/n_setn': { number: 16, fields: [f.node], ...controlRanges },
  '/n_fill': { number: 17, fields: [f.node], repeat: [f.control, f.controlCount, f.float('value')] },
  '/n_map': { number: 14, fields: [f.node], repeat: [f.control, f.mappedControlBus] },
  '/n_mapa': { number: 60, fields: [f.node], repeat: [f.control, f.mappedAudioBus] },
  '/n_mapn': {
    number: 48,
    fields: [f.node],
    repeat: [f.control, f.mappedControlBus, f.controlCount],
    repeatRule: rules.busRange('controlBuses', 1),
  },
  '/n_mapan': {
    number: 61,
    fields: [f.node],
    repeat: [f.control, f.mappedAudioBus, f.controlCount],
    repeatRule: rules.busRange('audioBuses', 1),
  },
  '/n_before': { number: 18, repeat: [f.node, f.target], repeatRule: rules.moveBeside },
  '/n_after': { number: 19, repeat: [f.node, f.target], repeatRule: rules.moveBeside },
  '/n_order': {
    number: 62,
    fields: [f.int('add action', { min: 0, max: 3 }), f.target],
    repeat: [f.node],
    wholeRule: rules.order,
  },
  // Its answers are notices, which go to every client.
  '/n_query': { number: 46, repeat: [f.node], reply: '/n_info', replyEach: true },

  '/s_new': { number: 9, ...newSynth, repeat: [f.control, f.values] },
  '/s_newargs': { number: 59, ...newSynth, ...controlRanges },
  '/s_get': { number: 44, fields: [f.node], repeat: [f.control], reply: '/n_set' },
  '/s_getn': {
    number: 45,
    fields: [f.node],
    repeat: [f.control, f.controlCount],
    wholeRule: rules.replySize(1),
    reply: '/n_setn',
  },
  '/s_noid': { number: 49, repeat: [f.node] },

  '/g_new': { number: 21, ...newGroups },
  '/p_new': { number: 63, ...newGroups },
  '/g_head': { number: 22, repeat: [f.group, f.node], repeatRule: rules.moveInto },
  '/g_tail': { number: 23, repeat: [f.group, f.node], repeatRule: rules.moveInto },
  '/g_freeAll': { number: 24, repeat: [f.group] },
  '/g_deepFree': { number: 50, repeat: [f.group] },
  '/g_dumpTree': { number: 56, repeat: [f.group, f.withControls] },
  '/g_queryTree': { number: 57, repeat: [f.group, f.withControls], reply: '/g_queryTree.reply', replyEach: true },

  '/u_cmd': { number: 20, fields: [f.node, f.int('UGen index', { min: 0 }), f.commandName], repeat: [f.anything] },

  '/b_alloc': {
    number: 28,
    fields: [f.buffer, f.int('frame count', { min: 1, truncate: true }), f.int('channels', { min: 1, default: 1 })],
    rule: rules.bufferSize,
    afterCompletion: f.sampleRate,
    ...jobWithCompletion,
  },
  '/b_allocRead': { number: 29, fields: allocRead, ...jobWithCompletion },
  '/b_allocReadChannel': {
    number: 54,
    fields: allocRead,
    repeat: [f.fileChannel],
    wholeRule: rules.channelList(allocRead.length),
    ...jobWithCompletion,
  },
  '/b_read': { number: 30, fields: read, ...jobWithCompletion },
  '/b_readChannel': {
    number: 55,
    fields: read,
    repeat: [f.fileChannel],
    wholeRule: rules.channelList(read.length),
    ...jobWithCompletion,
  },
  '/b_write': {
    number: 31,
    fields: [
      f.buffer,
      f.path,
      { name: 'header format', kind: 'name', choices: f.HEADER_FORMATS, default: 'aiff' },
      { name: 'sample format', kind: 'name', choices: f.SAMPLE_FORMATS, default: 'int16' },
      f.frameCount,
      f.bufferStart,
      f.leaveOpen,
    ],
    writesFile: true,
    ...jobWithCompletion,
  },
  '/b_free': { number: 32, fields: [f.buffer], ...jobWithCompletion },
  '/b_close': { number: 33, fields: [f.buffer], ...jobWithCompletion },
  '/b_zero': { number: 34, fields: [f.buffer], ...jobWithCompletion },
  '/b_set': { number: 35, fields: [f.buffer], repeat: [f.sampleIndex, f.float('sample')] },
  '/b_setn': { number: 36, fields: [f.buffer], repeat: [f.sampleIndex, f.count], counted: f.float('sample') },
  '/b_fill': { number: 37, fields: [f.buffer], repeat: [f.sampleIndex, f.count, f.float('sample')] },
  '/b_gen': { number: 38, fields: [f.buffer, f.commandName], variants: GENERATORS, repeat: [f.anything], ...job },
  '/b_setSampleRate': { number: 66, fields: [f.buffer, { ...f.sampleRate, default: 0 }] },
  '/b_query': { number: 47, repeat: [f.buffer], reply: '/b_info' },
  '/b_get': { number: 42, fields: [f.buffer], repeat: [f.sampleIndex], reply: '/b_set' },
  '/b_getn': {
    number: 43,
    fields: [f.buffer],
    repeat: [f.sampleIndex, f.count],
    wholeRule: rules.replySize(1),
    reply: '/b_setn',
  },

  '/c_set': { number: 25, repeat: [f.controlBus, f.float('value')] },
  '/c_setn': { number: 26, repeat: [f.controlBus, f.count], counted: f.float('value'), repeatRule: controlBusRange },
  '/c_fill': { number: 27, repeat: [f.controlBus, f.count, f.float('value')], repeatRule: controlBusRange },
  '/c_get': { number: 40, repeat: [f.controlBus], reply: '/c_set' },
  '/c_getn': {
    number: 41,
    repeat: [f.controlBus, f.count],
    repeatRule: controlBusRange,
    wholeRule: rules.replySize(0),
    reply: '/c_setn',
  },
} as const satisfies Record<string, CommandSpec>;

export type CommandAddress = keyof typeof COMMANDS;

export interface TableEntry {
  readonly address: CommandAddress;
  readonly spec: CommandSpec;
}

const ENTRIES = new Map<unknown, TableEntry>();
for (const [address, given] of Object.entries(COMMANDS) as [CommandAddress, CommandSpec][]) {
  const entry = { address, spec: given };
  ENTRIES.set(address, entry).set(address.slice(1), entry);
  if (given.number !== undefined) ENTRIES.set(given.number, entry);
}

/** Finds a command by its address, with or without the slash, or by its number. */
export function findCommand(address: unknown): TableEntry | undefined {
  return ENTRIES.get(address);
}
