import { checkChoice, checkInteger, invalidArgument } from '../errors/index.js';

interface OnChannel<Type> {
  readonly type: Type;
  /** 0 to 15; instruments show it as 1 to 16. */
  readonly channel: number;
}

/** A MIDI 1.0 message. Numbers run from 0 to 127 unless noted. */
export type MidiMessage =
  | (OnChannel<'noteOn'> & { readonly note: number; readonly velocity: number })
  | (OnChannel<'noteOff'> & { readonly note: number; readonly velocity: number })
  | (OnChannel<'polyPressure'> & { readonly note: number; readonly pressure: number })
  | (OnChannel<'controlChange'> & { readonly controller: number; readonly value: number })
  | (OnChannel<'programChange'> & { readonly program: number })
  | (OnChannel<'channelPressure'> & { readonly pressure: number })
  /** `value` runs from -8192 to 8191. */
  | (OnChannel<'pitchBend'> & { readonly value: number })
  /** `data` is what lies between 0xF0 and 0xF7. */
  | { readonly type: 'sysex'; readonly data: Uint8Array }
  | { readonly type: 'timeCode'; readonly value: number }
  /** `position` counts sixteenth notes, up to 16383. */
  | { readonly type: 'songPosition'; readonly position: number }
  | { readonly type: 'songSelect'; readonly song: number }
  | { readonly type: 'tuneRequest' }
  | { readonly type: 'clock' }
  | { readonly type: 'start' }
  | { readonly type: 'continue' }
  | { readonly type: 'stop' }
  | { readonly type: 'activeSensing' }
  | { readonly type: 'reset' };

export const SYSEX_START = 0xf0;
export const SYSEX_END = 0xf7;
export const FIRST_REAL_TIME = 0xf8;

export const TICKS_PER_BEAT = 24;
/** A song position counts sixteenth notes. */
export const TICKS_PER_SONG_STEP = 6;

export const CONTROLLER = {
  dataEntry: 6,
  volume: 7,
  pan: 10,
  expression: 11,
  dataEntryFine: 38,
  sustain: 64,
  otherParameterFine: 98,
  otherParameter: 99,
  parameterFine: 100,
  parameter: 101,
  allSoundOff: 120,
  resetControllers: 121,
  /** The mode messages above it end all notes too. */
  allNotesOff: 123,
} as const;

/** Which of the 16 × 128 keys a message presses or lets go, if any. */
export function keyChange(message: MidiMessage): { readonly key: number; readonly isDown: boolean } | undefined {
  if (message.type !== 'noteOn' && message.type !== 'noteOff') return undefined;
  return { key: message.channel * 128 + message.note, isDown: message.type === 'noteOn' && message.velocity > 0 };
}

export interface Layout {
  readonly type: MidiMessage['type'];
  readonly status: number;
  readonly fields: readonly string[];
  readonly dataBytes: number;
  /** Present when one field spans both data bytes: the least value of that field. */
  readonly wideFrom?: number;
}

function layout(type: Layout['type'], status: number, ...fields: string[]): Layout {
  return { type, status, fields, dataBytes: fields.length };
}

const LAYOUTS: readonly Layout[] = [
  layout('noteOff', 0x80, 'note', 'velocity'),
  layout('noteOn', 0x90, 'note', 'velocity'),
  layout('polyPressure', 0xa0, 'note', 'pressure'),
  layout('controlChange', 0xb0, 'controller', 'value'),
  layout('programChange', 0xc0, 'program'),
  layout('channelPressure', 0xd0, 'pressure'),
  { ...layout('pitchBend', 0xe0, 'value'), dataBytes: 2, wideFrom: -8192 },
  layout('timeCode', 0xf1, 'value'),
  { ...layout('songPosition', 0xf2, 'position'), dataBytes: 2, wideFrom: 0 },
  layout('songSelect', 0xf3, 'song'),
  layout('tuneRequest', 0xf6),
  layout('clock', 0xf8),
  layout('start', 0xfa),
  layout('continue', 0xfb),
  layout('stop', 0xfc),
  layout('activeSensing', 0xfe),
  layout('reset', 0xff),
];
const BY_STATUS = new Map(LAYOUTS.map((entry) => [entry.status, entry]));
const TYPES = [...LAYOUTS.map(({ type }) => type), 'sysex'];

/** Undefined for the status bytes that the standard leaves unused, and for system exclusive. */
export function layoutOf(status: number): Layout | undefined {
  return BY_STATUS.get(status < SYSEX_START ? status & 0xf0 : status);
}

/** A note-on of velocity 0 means a note-off, and is given as one. */
export function toMessage({ type, fields, wideFrom }: Layout, status: number, data: readonly number[]): MidiMessage {
  const message: Record<string, unknown> = { type: type === 'noteOn' && data[1] === 0 ? 'noteOff' : type };
  if (status < SYSEX_START) message.channel = status & 0x0f;
  if (wideFrom !== undefined) message[fields[0]] = wideFrom + data[0] + (data[1] << 7);
  else fields.forEach((field, i) => (message[field] = data[i]));
  return message as unknown as MidiMessage;
}

function encodeSysex(data: Uint8Array): Uint8Array {
  if (!(data instanceof Uint8Array) || data.some((byte) => byte > 127)) {
    throw invalidArgument('data of a sysex message', 'a Uint8Array of bytes up to 127, without 0xF0 and 0xF7', data);
  }
  const bytes = new Uint8Array(data.length + 2).fill(SYSEX_END, -1);
  bytes[0] = SYSEX_START;
  bytes.set(data, 1);
  return bytes;
}

/** The bytes of one message. */
export function encodeMidi(message: MidiMessage): Uint8Array {
  if (typeof message !== 'object' || message === null) throw invalidArgument('a MIDI message', 'an object', message);
  checkChoice('the type of a MIDI message', message.type, TYPES);
  if (message.type === 'sysex') return encodeSysex(message.data);
  const { status, fields, wideFrom } = LAYOUTS.find(({ type }) => type === message.type) as Layout;
  const read = (field: string, min: number, max: number): number =>
    checkInteger(`${field} of ${message.type}`, Reflect.get(message, field), min, max);
  const first = status < SYSEX_START ? status | read('channel', 0, 15) : status;
  if (wideFrom === undefined) return Uint8Array.of(first, ...fields.map((field) => read(field, 0, 127)));
  const value = read(fields[0], wideFrom, wideFrom + 16383) - wideFrom;
  return Uint8Array.of(first, value & 127, value >> 7);
}
