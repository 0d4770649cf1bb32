import type { MidiEvent, MidiHeader } from 'midi-file';
import { describe, invalidArgument, ScsynthError } from '../errors/index.js';
import { checkPath } from '../files/check-path.js';
import { decodeFile } from '../files/decode-file.js';
import { damaged, readChunks } from './file-chunks.js';
import { encodeMidi, SYSEX_END, SYSEX_START, type MidiMessage } from './message.js';
import { MidiParser } from './parser.js';

const MAX_FILE_BYTES = 16 * 1024 * 1024;
const DEFAULT_MICROSECONDS_PER_BEAT = 500_000;

/** One message of a file. */
export interface MidiFileEvent {
  /** Seconds from the start, with the tempo map applied. */
  readonly time: number;
  readonly track: number;
  readonly message: MidiMessage;
}

/** A Standard MIDI File, ready to play. */
export interface MidiFile {
  /** Seconds to the end of the longest track. */
  readonly duration: number;
  /** All tracks' messages, in order of time. */
  readonly events: readonly MidiFileEvent[];
  /** One for each track; empty where the file gives none. */
  readonly trackNames: readonly string[];
  /** Starts at time 0, with 120 if the file says nothing there. */
  readonly tempoMap: readonly { readonly time: number; readonly bpm: number }[];
}

function toChannelMessage(event: MidiEvent): MidiMessage | undefined {
  if (!('channel' in event)) return undefined;
  const { channel } = event;
  switch (event.type) {
    case 'noteOn':
    case 'noteOff':
      return { type: event.type, channel, note: event.noteNumber, velocity: event.velocity };
    case 'noteAftertouch':
      return { type: 'polyPressure', channel, note: event.noteNumber, pressure: event.amount };
    case 'controller':
      return { type: 'controlChange', channel, controller: event.controllerType, value: event.value };
    case 'programChange':
      return { type: 'programChange', channel, program: event.programNumber };
    case 'channelAftertouch':
      return { type: 'channelPressure', channel, pressure: event.amount };
    case 'pitchBend':
      return { type: 'pitchBend', channel, value: event.value };
    default:
      return undefined;
  }
}

function messagesOf(event: MidiEvent, track: number, sysex: MidiParser): MidiMessage[] {
  if (event.type === 'sysEx' || event.type === 'endSysEx') {
    if (event.type === 'sysEx') sysex.parse([SYSEX_END, SYSEX_START]);
    return sysex.parse(Uint8Array.from(event.data));
  }
  const message = toChannelMessage(event);
  if (message === undefined) return [];
  try {
    encodeMidi(message);
  } catch (error) {
    throw damaged(`track ${track + 1} holds a broken message, ${describe(message)}`, error);
  }
  return [message];
}

/** The format names no encoding: newer programs write UTF-8, and older ones a byte for each letter. */
function toText(latin1: string): string {
  const utf8 = Buffer.from(latin1, 'latin1').toString('utf8');
  return (utf8.includes('\uFFFD') ? latin1 : utf8).replace(/^\uFEFF|\0+$/g, '');
}

function secondsPerTick(header: MidiHeader, microsecondsPerBeat: number): number {
  const { ticksPerBeat, framesPerSecond = 0, ticksPerFrame = 0 } = header;
  const frameRate = framesPerSecond === 29 ? 30000 / 1001 : framesPerSecond;
  const seconds =
    ticksPerBeat === undefined ? 1 / (frameRate * ticksPerFrame) : microsecondsPerBeat / 1e6 / ticksPerBeat;
  if (!(seconds > 0 && seconds < Infinity)) throw damaged('its time division or one of its tempos is 0');
  return seconds;
}

interface Placed {
  readonly tick: number;
  readonly track: number;
  readonly event: MidiEvent;
}

/** The tracks of format 2 are separate pieces, and follow one another. */
function mergeTracks(header: MidiHeader, tracks: MidiEvent[][]): Placed[] {
  const placed: Placed[] = [];
  let tick = 0;
  tracks.forEach((events, track) => {
    if (header.format !== 2) tick = 0;
    else
      placed.push({
        tick,
        track,
        event: { type: 'setTempo', deltaTime: 0, microsecondsPerBeat: DEFAULT_MICROSECONDS_PER_BEAT },
      });
    for (const event of events) {
      if (!(event.deltaTime >= 0)) throw damaged(`track ${track + 1} holds an impossible delay`);
      placed.push({ tick: (tick += event.deltaTime), track, event });
      if (event.type === 'endOfTrack') break;
    }
  });
  return placed.sort((a, b) => a.tick - b.tick);
}

function tooLarge(bytes: number): ScsynthError {
  return new ScsynthError(
    'LIMIT_EXCEEDED',
    `A MIDI file may hold at most ${MAX_FILE_BYTES} bytes; this one has ${bytes}`,
  );
}

/** Decodes a Standard MIDI File of format 0, 1 or 2. */
export function decodeMidiFile(bytes: Uint8Array): MidiFile {
  if (!(bytes instanceof Uint8Array)) throw invalidArgument('decodeMidiFile', 'a Uint8Array', bytes);
  if (bytes.length > MAX_FILE_BYTES) throw tooLarge(bytes.length);
  const { header, tracks } = readChunks(bytes);
  if (header.format > 2) throw damaged(`its format is ${header.format}, not 0, 1 or 2`);
  const events: MidiFileEvent[] = [];
  const trackNames = tracks.map(() => '');
  const sysex = tracks.map(() => new MidiParser());
  const tempoMap = [{ time: 0, bpm: 60e6 / DEFAULT_MICROSECONDS_PER_BEAT }];
  // Each time comes from the last change of tempo, not from the event before, so no error builds up.
  let since = { tick: 0, time: 0, perTick: secondsPerTick(header, DEFAULT_MICROSECONDS_PER_BEAT) };
  let time = 0;
  for (const { tick, track, event } of mergeTracks(header, tracks)) {
    time = since.time + (tick - since.tick) * since.perTick;
    if (event.type === 'setTempo') {
      if (tick === since.tick) tempoMap.pop();
      since = { tick, time, perTick: secondsPerTick(header, event.microsecondsPerBeat) };
      tempoMap.push({ time, bpm: 60e6 / event.microsecondsPerBeat });
    } else if (event.type === 'trackName') trackNames[track] ||= toText(event.text);
    else for (const message of messagesOf(event, track, sysex[track])) events.push({ time, track, message });
  }
  return { duration: time, events, trackNames, tempoMap };
}

/** Reads and decodes a Standard MIDI File. */
export async function readMidiFile(path: string | URL): Promise<MidiFile> {
  return decodeFile(checkPath('the path of the MIDI file', path), MAX_FILE_BYTES, decodeMidiFile);
}
