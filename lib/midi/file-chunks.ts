import { ScsynthError } from '../errors/index.js';
import { Track, TRACK_MARK, type TrackEvent } from './file-track.js';

const CHUNK_HEADER_BYTES = 8;
const FILE_HEADER_BYTES = 14;
/** Room for a RIFF wrapper, as in `.rmi` files, or a MacBinary one. */
const MAX_LEADING_BYTES = 4096;
const MAX_TRACKS = 65_535;
/** A file that lacks more than this has lost music, and not only its End of Track event. */
const END_EVENT_BYTES = 4;

export function damaged(reason: string): ScsynthError {
  return new ScsynthError('INVALID_FILE', `Not a readable Standard MIDI File: ${reason}`);
}

export interface Chunks {
  readonly format: number;
  /** Ticks to a beat or, with the top bit set, a frame rate and ticks to a frame. */
  readonly division: number;
  readonly tracks: TrackEvent[][];
  readonly warnings: string[];
}

function skipped(bytes: number): string {
  return bytes === 1 ? '1 byte was skipped' : `${bytes} bytes were skipped`;
}

function idAt(bytes: Buffer, start: number): string {
  return bytes.toString('latin1', start, Math.min(start + 4, bytes.length));
}

function statedEnd(bytes: Buffer, start: number): number {
  return start + CHUNK_HEADER_BYTES + bytes.readUInt32BE(start + 4);
}

function isTrackAt(bytes: Buffer, start: number): boolean {
  return start + CHUNK_HEADER_BYTES <= bytes.length && idAt(bytes, start) === 'MTrk';
}

function isWholeChunkAt(bytes: Buffer, start: number): boolean {
  if (start + CHUNK_HEADER_BYTES > bytes.length) return false;
  return /^[ -~]{4}$/.test(idAt(bytes, start)) && statedEnd(bytes, start) <= bytes.length;
}

/** Where the next track begins, or `limit` if none does before that. */
function findTrack(bytes: Buffer, from: number, limit = bytes.length): number {
  const found = bytes.subarray(0, limit + TRACK_MARK.length - 1).indexOf(TRACK_MARK, from);
  return found < 0 ? limit : found;
}

/** Believes a track's events rather than its stated length. Gives the track, and where the next chunk is due. */
function readTrack(bytes: Buffer, start: number, what: string): { track: Track; end: number; flaws: string[] } {
  const body = start + CHUNK_HEADER_BYTES;
  const stated = statedEnd(bytes, start);
  const limit = Math.min(stated, bytes.length);
  let track = new Track(bytes, body, limit);
  if (track.position === limit || track.damage) {
    const further = isWholeChunkAt(bytes, limit) ? limit : findTrack(bytes, limit);
    const longer = further > limit ? new Track(bytes, body, further) : undefined;
    if (longer?.hasEndEvent) track = longer;
  }
  const isCut = stated > bytes.length && track.position === limit && !track.hasEndEvent;
  if (stated > bytes.length && (track.damage || (isCut && stated - limit > END_EVENT_BYTES))) {
    throw damaged(`it is cut short at ${what}`);
  }
  if (track.damage) throw damaged(`${what} holds ${track.damage}`);

  const flaws = [...track.flaws].map(([flaw, count]) => (count > 1 ? `${flaw} (${count} times)` : flaw));
  if (!track.hasEndEvent) flaws.push('its End of Track event is missing');
  const { position } = track;
  const hasFiller = position < stated && stated <= bytes.length && findTrack(bytes, position, stated) === stated;
  if (hasFiller) flaws.push(`${skipped(stated - position)} after its end`);
  else if (position !== stated) flaws.push(`it is ${position - body} bytes long, not ${stated - body} as it says`);
  return { track, end: hasFiller ? stated : position, flaws };
}

function unwrap(file: Buffer, warnings: string[]): Buffer {
  const start = file.subarray(0, MAX_LEADING_BYTES).indexOf('MThd', 0, 'latin1');
  if (start < 0) throw damaged("it does not start with an 'MThd' header");
  const isRiff = idAt(file, 0) === 'RIFF' && start >= 20 && idAt(file, start - CHUNK_HEADER_BYTES) === 'data';
  const bytes = file.subarray(start, isRiff ? start + file.readUInt32LE(start - 4) : undefined);
  if (bytes.length < FILE_HEADER_BYTES) throw damaged("it is cut short in its 'MThd' header");
  if (start > 0 && !isRiff) warnings.push(`${skipped(start)} before the header`);
  return bytes;
}

/** The header and each track's events. Chunks of other kinds are skipped. */
export function readChunks(file: Buffer): Chunks {
  const warnings: string[] = [];
  const bytes = unwrap(file, warnings);
  const [format, statedTracks, division] = [8, 10, 12].map((at) => bytes.readUInt16BE(at));
  if (format > 2) throw damaged(`its format is ${format}, not 0, 1 or 2`);
  let position = Math.max(FILE_HEADER_BYTES, findTrack(bytes, FILE_HEADER_BYTES, statedEnd(bytes, 0)));
  if (position !== statedEnd(bytes, 0)) warnings.push('The header gives a wrong length for itself');

  const tracks: TrackEvent[][] = [];
  // A second header begins another file.
  while (position < bytes.length && idAt(bytes, position) !== 'MThd' && tracks.length < MAX_TRACKS) {
    const number = tracks.length + 1;
    const isExpected = number <= statedTracks;
    if (isTrackAt(bytes, position)) {
      try {
        const { track, end, flaws } = readTrack(bytes, position, `track ${number} of ${statedTracks}`);
        tracks.push(track.events);
        warnings.push(...flaws.map((flaw) => `Track ${number}: ${flaw}`));
        position = end;
      } catch (error) {
        if (isExpected || number === 1) throw error;
        warnings.push(`Track ${number}, which the header does not count, is damaged and was skipped`);
        break;
      }
    } else if (isWholeChunkAt(bytes, position)) {
      position = statedEnd(bytes, position);
    } else if (isExpected && 'MTrk'.startsWith(idAt(bytes, position))) {
      throw damaged(`it is cut short at track ${number} of ${statedTracks}`);
    } else {
      const next = findTrack(bytes, position + 1);
      warnings.push(`${skipped(next - position)} outside any track`);
      position = next;
    }
  }
  if (tracks.length === 0 && statedTracks > 0) throw damaged(`it is cut short at track 1 of ${statedTracks}`);
  if (tracks.length !== statedTracks) {
    warnings.push(`The header gives ${statedTracks} as the number of tracks, and the file holds ${tracks.length}`);
  }
  return { format, division, tracks, warnings };
}
