import { ScsynthError } from '../errors/index.js';
import { Encoder } from './encoder.js';
import { type Layout, nativeEncodingOf } from './formats.js';
import type { WrittenLevels } from './native.js';
import type { Length } from './sink.js';
import { setFlacLength, waveHeader } from './stream-headers.js';

const STREAM_FORMATS = ['wav', 'flac', 'ogg', 'opus', 'mp3', 'rf64', 'raw'];

/** What goes to a stream in one write. */
type Piece = Uint8Array | Float32Array[];

/** Turns sound into what a stream gets, with no going back to change what was sent. */
export interface StreamEncoder {
  encode(channels: readonly Float32Array[]): Promise<Piece[]>;
  close(): Promise<{ pieces: Piece[]; levels: WrittenLevels }>;
}

function asArrays(): StreamEncoder {
  let peak = 0;
  return {
    async encode(channels) {
      for (const samples of channels) {
        for (let i = 0; i < samples.length; i++) if (Math.abs(samples[i]) > peak) peak = Math.abs(samples[i]);
      }
      return [channels.map((samples) => samples.slice())];
    },
    close: async () => ({ pieces: [], levels: { peak, clippedSamples: 0 } }),
  };
}

async function asBytes(layout: Layout, { frames, isLimit }: Length): Promise<StreamEncoder> {
  // libsndfile fills in a header last, so these get raw samples behind one of ours.
  const isWave = layout.format === 'wav' || layout.format === 'rf64';
  const encoder = await Encoder.open(
    'the output stream',
    nativeEncodingOf(isWave ? { ...layout, format: 'raw' } : layout),
  );
  let hasStarted = false;
  let size = 0;
  const withHeader = (bytes: Buffer): Piece[] => {
    const isFirst = !hasStarted;
    hasStarted = true;
    size += bytes.length;
    if (isFirst && layout.format === 'flac' && !isLimit) setFlacLength(bytes, frames);
    return isFirst && isWave ? [waveHeader(layout, frames, isLimit), bytes] : [bytes];
  };
  return {
    encode: async (channels) => withHeader((await encoder.write(channels)).bytes),
    async close() {
      const levels = await encoder.close();
      const pieces = withHeader(levels.bytes);
      // With no length, the padding would pass for sound.
      return { pieces: isWave && !isLimit && size % 2 === 1 ? [...pieces, Buffer.alloc(1)] : pieces, levels };
    },
  };
}

export async function openStreamEncoder(layout: Layout, length: Length, isObjectMode: boolean): Promise<StreamEncoder> {
  if (STREAM_FORMATS.includes(layout.format)) return isObjectMode ? asArrays() : asBytes(layout, length);
  const message = `A stream takes the formats ${STREAM_FORMATS.join(', ')}. Give a path as the output for '${layout.format}'.`;
  throw new ScsynthError('UNSUPPORTED', message);
}
