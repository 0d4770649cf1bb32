// Headers for sound that is sent as it is made.
import { frameBytes, type Layout, MAX_32_BIT_BYTES, SAMPLE_BYTES } from './formats.js';

const WAVE_INTEGER = 1;
const WAVE_FLOAT = 3;
/** In RF64 the size is in the ds64 chunk, and in WAV the sound goes on to the end of the stream. */
const NO_SIZE = 0xffffffff;
const FLAC_LENGTH_AT = 21;

function chunk(name: string, size: number, body: Uint8Array = new Uint8Array()): Buffer {
  const head = Buffer.from(name.padEnd(8), 'latin1');
  head.writeUInt32LE(size, 4);
  return Buffer.concat([head, body]);
}

function formatChunk(layout: Layout): Buffer {
  const isFloat = layout.sampleFormat === 'float';
  const body = Buffer.alloc(isFloat ? 18 : 16);
  body.writeUInt16LE(isFloat ? WAVE_FLOAT : WAVE_INTEGER, 0);
  body.writeUInt16LE(layout.channels, 2);
  body.writeUInt32LE(layout.sampleRate, 4);
  body.writeUInt32LE(layout.sampleRate * frameBytes(layout), 8);
  body.writeUInt16LE(frameBytes(layout), 12);
  body.writeUInt16LE(SAMPLE_BYTES[layout.sampleFormat] * 8, 14);
  return chunk('fmt ', body.length, body);
}

/** The header of a WAV or RF64 file of this many frames or, with `isLimit`, of fewer. An odd number of bytes needs a 0 after it. */
export function waveHeader(layout: Layout, frames: number, isLimit = false): Buffer {
  const data = frames * frameBytes(layout);
  const [wave, format] = [Buffer.from('WAVE'), formatChunk(layout)];
  const size = wave.length + format.length + 8 + data + (data % 2);
  if (layout.format === 'wav' && isLimit) {
    return Buffer.concat([chunk('RIFF', NO_SIZE, wave), format, chunk('data', NO_SIZE)]);
  }
  if (layout.format === 'wav' && data <= MAX_32_BIT_BYTES) {
    return Buffer.concat([chunk('RIFF', size, wave), format, chunk('data', data)]);
  }
  const sizes = Buffer.alloc(28);
  [size + 8 + sizes.length, data, frames].forEach((value, i) => sizes.writeBigUInt64LE(BigInt(value), i * 8));
  const ds64 = chunk('ds64', sizes.length, sizes);
  return Buffer.concat([chunk('RF64', NO_SIZE, wave), ds64, format, chunk('data', NO_SIZE)]);
}

/** Puts the number of frames, which has 36 bits, into the first bytes of a FLAC stream. */
export function setFlacLength(start: Buffer, frames: number): void {
  if (frames < 2 ** 36) start.writeUIntBE((start[FLAC_LENGTH_AT] & 0xf0) * 2 ** 32 + frames, FLAC_LENGTH_AT, 5);
}
