import { invalidArgument, ScsynthError } from '../errors/index.js';
import { checkPath } from '../files/check-path.js';
import { decodeFile } from '../files/decode-file.js';
import { damaged, readChunks, type Chunks } from './file-chunks.js';
import type { TrackEvent } from './file-track.js';
import { SYSEX_END, SYSEX_START, type MidiMessage } from './message.js';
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

/** A file as it was read. */
export interface DecodedMidiFile extends MidiFile {
  /** What was wrong with it, and was mended or passed over. Empty for a file that keeps to the standard. */
  readonly warnings: readonly string[];
}

/** The format names no encoding: newer programs write UTF-8, and older ones a byte for each letter. */
function toText(bytes: Buffer): string {
  const utf8 = bytes.toString('utf8');
  return (utf8.includes('\uFFFD') ? bytes.toString('latin1') : utf8).replace(/^\uFEFF|\0+$/g, '');
}

function secondsPerTick(division: number, microsecondsPerBeat: number): number {
  const framesPerSecond = 256 - (division >> 8);
  const frameRate = framesPerSecond === 29 ? 30000 / 1001 : framesPerSecond;
  const seconds = division < 0x8000 ? microsecondsPerBeat / 1e6 / division : 1 / (frameRate * (division & 255));
  if (!(seconds > 0 && seconds < Infinity)) throw damaged('its time division or one of its tempos is 0');
  return seconds;
}

interface Placed {
  readonly tick: number;
  readonly track: number;
  readonly event: TrackEvent;
}

/** The tracks of format 2 are separate pieces, and follow one another. */
function mergeTracks({ format, tracks }: Chunks): Placed[] {
  const defaultTempo = { tick: 0, kind: 'tempo', microsecondsPerBeat: DEFAULT_MICROSECONDS_PER_BEAT } as const;
  const placed: Placed[] = [];
  tracks.forEach((events, track) => {
    const start = format === 2 ? (placed.at(-1)?.tick ?? 0) : 0;
    if (format === 2) placed.push({ tick: start, track, event: defaultTempo });
    for (const event of events) placed.push({ tick: start + event.tick, track, event });
  });
  return placed.sort((a, b) => a.tick - b.tick);
}

function tooLarge(bytes: number): ScsynthError {
  return new ScsynthError(
    'LIMIT_EXCEEDED',
    `A MIDI file may hold at most ${MAX_FILE_BYTES} bytes; this one has ${bytes}`,
  );
}

/** Decodes a Standard MIDI File of format 0, 1 or 2, and mends the flaws that common players pass over. */
export function decodeMidiFile(bytes: Uint8Array): DecodedMidiFile {
  if (!(bytes instanceof Uint8Array)) throw invalidArgument('decodeMidiFile', 'a Uint8Array', bytes);
  if (bytes.length > MAX_FILE_BYTES) throw tooLarge(bytes.length);
  const chunks = readChunks(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength));
  const { division, tracks, warnings } = chunks;
  const events: MidiFileEvent[] = [];
  const trackNames = tracks.map(() => '');
  const sysex = tracks.map(() => new MidiParser());
  const tempoMap = [{ time: 0, bpm: 60e6 / DEFAULT_MICROSECONDS_PER_BEAT }];
  // Each time comes from the last change of tempo, not from the event before, so no error builds up.
  let since = { tick: 0, time: 0, perTick: secondsPerTick(division, DEFAULT_MICROSECONDS_PER_BEAT) };
  let time = 0;
  for (const { tick, track, event } of mergeTracks(chunks)) {
    time = since.time + (tick - since.tick) * since.perTick;
    if (event.kind === 'message') events.push({ time, track, message: event.message });
    else if (event.kind === 'name') trackNames[track] ||= toText(event.data);
    else if (event.kind === 'tempo') {
      if (tick === since.tick) tempoMap.pop();
      since = { tick, time, perTick: secondsPerTick(division, event.microsecondsPerBeat) };
      tempoMap.push({ time, bpm: 60e6 / event.microsecondsPerBeat });
    } else if (event.kind !== 'end') {
      if (event.kind === 'sysex') sysex[track].parse([SYSEX_END, SYSEX_START]);
      for (const message of sysex[track].parse(event.data)) events.push({ time, track, message });
    }
  }
  return { duration: time, events, trackNames, tempoMap, warnings };
}

/** Reads and decodes a Standard MIDI File. */
export async function readMidiFile(path: string | URL): Promise<DecodedMidiFile> {
  return decodeFile(checkPath('the path of the MIDI file', path), MAX_FILE_BYTES, decodeMidiFile);
}
