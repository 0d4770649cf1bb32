import { MAX_BUFFER_SAMPLES, MAX_CONTROL_RANGE } from './limits.js';
import type { Field } from './spec.js';

/** The header formats that `/b_write` knows, with the engine's other spellings. */
// prettier-ignore
export const HEADER_FORMATS = [
  'wav', 'aiff', 'flac', 'ogg', 'mpeg', 'caf', 'w64', 'rf64', 'next', 'ircam', 'raw', 'aifc', 'riff', 'wave', 'wavex',
  'sun', 'mat4', 'mat5', 'paf', 'svx', 'nist', 'voc', 'pvf', 'xi', 'htk', 'sds', 'avr', 'sd2',
] as const;

// prettier-ignore
export const SAMPLE_FORMATS = [
  'int16', 'int24', 'int32', 'float', 'double', 'int8', 'uint8', 'mulaw', 'ulaw', 'alaw', 'vorbis', 'opus', 'mp1', 'mp2',
  'mp3',
] as const;

export function int(name: string, more?: Partial<Field>): Field {
  return { name, kind: 'int', ...more };
}

export function float(name: string, more?: Partial<Field>): Field {
  return { name, kind: 'float', ...more };
}

export const node: Field = { name: 'node id', kind: 'node' };
export const group: Field = { name: 'group id', kind: 'node' };
export const target: Field = { name: 'target id', kind: 'node' };
export const newNode: readonly Field[] = [
  { name: 'new node id', kind: 'newNode', min: -1 },
  int('add action', { min: 0, max: 4, default: 0 }),
  { ...target, default: 0 },
];
export const withControls = int('flag for controls', { default: 0 });

export const definitionName: Field = { name: 'definition name', kind: 'name' };
export const commandName: Field = { name: 'command name', kind: 'name' };
export const path: Field = { name: 'path', kind: 'path' };
export const anything: Field = { name: 'plugin argument', kind: 'any' };

export const control: Field = { name: 'control', kind: 'control' };
export const controlCount = int('count', { min: 0, max: MAX_CONTROL_RANGE });
export const value: Field = { name: 'value', kind: 'value' };
export const values: Field = { name: 'value', kind: 'values' };

export const controlBus: Field = { name: 'control bus', kind: 'controlBus', min: 0 };
/** -1 undoes a mapping. */
export const mappedControlBus: Field = { ...controlBus, min: -1 };
export const mappedAudioBus: Field = { name: 'audio bus', kind: 'audioBus', min: -1 };
export const count = int('count', { min: 0, max: MAX_BUFFER_SAMPLES });

export const buffer: Field = { name: 'buffer number', kind: 'buffer', min: 0 };
export const sourceBuffer: Field = { ...buffer, name: 'source buffer' };
/** 0 means the engine's. */
export const sampleRate = float('sample rate');
export const sampleIndex = int('sample index', { min: 0, max: MAX_BUFFER_SAMPLES });
export const fileStart = int('first frame of the file', { min: 0, default: 0, truncate: true });
export const bufferStart = int('first frame of the buffer', { min: 0, default: 0, truncate: true });
/** Below zero means all. */
export const frameCount = int('frame count', { default: -1, truncate: true });
export const leaveOpen = int('flag to leave the file open', { default: 0 });
export const fileChannel = int('channel of the file', { min: 0 });
export const waveFlags = int('flags', { min: 0, max: 7 });
