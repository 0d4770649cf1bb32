import { frameBytes, type Layout, MAX_32_BIT_BYTES, SAMPLE_BYTES } from './formats.js';
import type { WrittenLevels } from './native.js';

const WAVE_INTEGER = 1;
const WAVE_FLOAT = 3;
const SEE_DS64 = 0xffffffff;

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

/** The header of a WAV or RF64 file whose length is known beforehand. An odd number of bytes needs a 0 after it. */
export function waveHeader(layout: Layout, frames: number): Buffer {
  const data = frames * frameBytes(layout);
  const [wave, format] = [Buffer.from('WAVE'), formatChunk(layout)];
  const size = wave.length + format.length + 8 + data + (data % 2);
  if (layout.format === 'wav' && data <= MAX_32_BIT_BYTES) {
    return Buffer.concat([chunk('RIFF', size, wave), format, chunk('data', data)]);
  }
  const sizes = Buffer.alloc(28);
  [size + 8 + sizes.length, data, frames].forEach((value, i) => sizes.writeBigUInt64LE(BigInt(value), i * 8));
  const ds64 = chunk('ds64', sizes.length, sizes);
  return Buffer.concat([chunk('RF64', SEE_DS64, wave), ds64, format, chunk('data', SEE_DS64)]);
}

/** libsndfile's own steps, so that a stream holds the same samples as a file. */
function toInt32(sample: number): number {
  if (sample >= 1) return 2 ** 31 - 1;
  const scaled = Math.max(-1, sample || 0) * 2 ** 31;
  const rounded = Math.round(scaled);
  return rounded - scaled === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

/** Adds what it finds to `levels`. */
export function measure(channels: readonly Float32Array[], clips: boolean, levels: WrittenLevels): void {
  for (const samples of channels) {
    for (let i = 0; i < samples.length; i++) {
      const size = Math.abs(samples[i]);
      if (size > levels.peak) levels.peak = size;
      if (clips && !(size <= 1)) levels.clippedSamples++;
    }
  }
}

/** Interleaved little-endian samples. */
export function encodePcm(channels: readonly Float32Array[], layout: Layout): Buffer {
  const [width, step] = [SAMPLE_BYTES[layout.sampleFormat], frameBytes(layout)];
  const bytes = Buffer.allocUnsafe(channels[0].length * step);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const isFloat = layout.sampleFormat === 'float';
  channels.forEach((samples, channel) => {
    for (let i = 0, at = channel * width; i < samples.length; i++, at += step) {
      if (isFloat) {
        view.setFloat32(at, samples[i], true);
        continue;
      }
      const value = toInt32(samples[i]) >> (32 - 8 * width);
      for (let byte = 0; byte < width; byte++) bytes[at + byte] = value >> (8 * byte);
    }
  });
  return bytes;
}
