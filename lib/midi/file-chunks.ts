import midiFile, { type MidiEvent, type MidiHeader } from 'midi-file';
import { ScsynthError } from '../errors/index.js';

const CHUNK_HEADER_BYTES = 8;

export function damaged(reason: string, cause?: unknown): ScsynthError {
  return new ScsynthError('INVALID_FILE', `Not a readable Standard MIDI File: ${reason}`, { cause });
}

/** midi-file trusts every length it reads: a negative one would send it round in circles, and a long one pass unseen. */
class CheckedBytes extends Uint8Array {
  override slice(start = 0, end = this.length): Uint8Array<ArrayBuffer> {
    if (!(end >= start && end <= this.length)) throw new RangeError('an event is longer than the track');
    return super.slice(start, end);
  }
}

/** Windows wraps the same data in a RIFF file, usually named `.rmi`. */
function unwrap(bytes: Buffer): Buffer {
  if (bytes.toString('latin1', 0, 4) !== 'RIFF' || bytes.toString('latin1', 8, 16) !== 'RMIDdata') return bytes;
  return bytes.length < 20 ? bytes : bytes.subarray(20, 20 + bytes.readUInt32LE(16));
}

function parseChunks(what: string, ...chunks: Buffer[]): midiFile.MidiData {
  try {
    return midiFile.parseMidi(new CheckedBytes(Buffer.concat(chunks)));
  } catch (error) {
    throw damaged(`in ${what}, ${error instanceof Error ? error.message : String(error)}`, error);
  }
}

/** The header and each track's events. Chunks of other kinds, and whatever follows the last track, are skipped. */
export function readChunks(file: Uint8Array): { header: MidiHeader; tracks: MidiEvent[][] } {
  const bytes = unwrap(Buffer.from(file.buffer, file.byteOffset, file.byteLength));
  if (bytes.length < 14 || bytes.toString('latin1', 0, 4) !== 'MThd' || bytes.readUInt32BE(4) < 6) {
    throw damaged("it does not start with an 'MThd' header");
  }
  const head = Buffer.from(bytes.subarray(0, 14));
  head.writeUInt32BE(6, 4);
  const { header } = parseChunks('the header', head);
  const tracks: MidiEvent[][] = [];
  for (let start = CHUNK_HEADER_BYTES + bytes.readUInt32BE(4); tracks.length < header.numTracks;) {
    const what = `track ${tracks.length + 1} of ${header.numTracks}`;
    const body = start + CHUNK_HEADER_BYTES;
    const end = body > bytes.length ? Infinity : body + bytes.readUInt32BE(start + 4);
    if (end > bytes.length) throw damaged(`it is cut short at ${what}`);
    if (bytes.toString('latin1', start, start + 4) === 'MTrk') {
      tracks.push(parseChunks(what, head, bytes.subarray(start, end)).tracks[0]);
    }
    start = end;
  }
  return { header, tracks };
}
